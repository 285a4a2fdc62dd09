"""Route generation for stops with limits: a toll on each bay in each minute.

That is too many prices for a linear program. So buses pick among all routes at random, favouring those that
earn more, which makes earnings a smooth function of the prices; and its slope leads to the right ones.
"""
