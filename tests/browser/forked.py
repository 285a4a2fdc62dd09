"""Starts servers as forks of one process that has loaded the libraries, which saves each test seconds."""

import multiprocessing
import os
from multiprocessing import reduction

POSSIBLE = "forkserver" in multiprocessing.get_all_start_methods()
_LIBRARIES = (
    "pytest streamlit.web.cli streamlit.web.server.starlette.starlette_app uvicorn folium.plugins "
    "pyarrow numba scipy.sparse.csgraph busevac.planning busevac.views.map busevac.views.plan_charts"
)


class _Descriptor(int):
    """It stays open on its way to the fork."""

    def __reduce__(self):
        return _received, (reduction.DupFd(int(self)),)


def _received(duplicate):
    return duplicate.detach()


def streamlit(arguments, cwd, env):
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(_LIBRARIES.split())
    process = context.Process(target=_run, args=(arguments, cwd, env, _Descriptor(2)))
    process.start()
    return process.pid


def _run(arguments, cwd, env, stderr):
    from streamlit.web.cli import main

    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    os.dup2(stderr, 2)
    os.chdir(cwd)
    os.environ.clear()
    os.environ.update(env)
    main(arguments, prog_name="streamlit")
