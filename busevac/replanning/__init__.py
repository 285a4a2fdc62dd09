"""Plans the rest of the day again. What has happened stays."""

from busevac.replanning.again import replan
from busevac.replanning.call_choices import Choice, choices
from busevac.replanning.uncalled import Outlook, outlook

__all__ = ["Choice", "Outlook", "choices", "outlook", "replan"]
