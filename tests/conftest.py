import gc


def pytest_collection_finish():
    gc.freeze()  # or every full collection walks the thousands of tests, and all of SciPy
