"""The `busevac` program. It loads the rest only once Ctrl-C is taken care of."""

import gc
import sys


def main() -> int:
    gc.set_threshold(100_000)  # or it combs through the libraries again and again as they load
    try:
        from busevac.commands import cli

        return cli.main()
    except (KeyboardInterrupt, ImportError) as error:
        # A compiled library that is interrupted while it loads reports that it failed to load.
        if not any(isinstance(e, KeyboardInterrupt) for e in (error, error.__cause__, error.__context__)):
            raise
        print("Interrupted.", file=sys.stderr)
        return 130
    finally:
        gc.freeze()  # and once more on the way out


if __name__ == "__main__":
    sys.exit(main())
