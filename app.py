"""The dashboard: `streamlit run app.py`."""

if __name__ == "__main__":  # worker processes import this file too
    from busevac.ui.navigation import main

    main()
