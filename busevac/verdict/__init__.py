"""All that is to be said of a plan, in one list, and the headline that follows from it."""
