"""The dashboard: `streamlit run app.py`."""

import gc

if __name__ == "__main__":  # worker processes import this file too
    gc.set_threshold(100_000)  # imports and street files make many objects, and little garbage
    from busevac.ui.navigation import main

    main()
