"""The views of the questions: each has its `inputs`, and can `show` the detail of its answer."""
