"""The `busevac` program. It loads the rest only once Ctrl-C is taken care of."""

import sys


def main() -> int:
    try:
        from busevac.commands import cli

        return cli.main()
    except (KeyboardInterrupt, ImportError) as error:
        # A compiled library that is interrupted while it loads reports that it failed to load.
        if not any(isinstance(e, KeyboardInterrupt) for e in (error, error.__cause__, error.__context__)):
            raise
        print("Interrupted.", file=sys.stderr)
        return 130


if __name__ == "__main__":
    sys.exit(main())
