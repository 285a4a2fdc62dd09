"""One screen a file, named as its address. `navigation.PAGES` groups them into pages.

Until a new server has run app.py once, Streamlit answers a deep link by running the page's file instead.
So each file ends by starting the whole app.
"""
