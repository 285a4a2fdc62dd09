"""The dashboard: `streamlit run app.py`."""

import streamlit as st

if __name__ == "app":  # Streamlit imports this file once, for the server
    from busevac.ui.shell import server

    app = st.App(
        __file__,
        lifespan=server.started,
        routes=server.ROUTES,
        middleware=server.MIDDLEWARE,
        on_script_error=server.failed,
    )

if __name__ == "__main__":  # and runs it to draw a page
    from busevac.ui.shell.navigation import main

    main()
