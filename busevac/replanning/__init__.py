"""Plans the rest of the day again. What has happened stays."""

from busevac.replanning.again import replan

__all__ = ["replan"]
