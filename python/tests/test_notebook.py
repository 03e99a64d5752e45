"""In a real notebook's kernel. `scripts/install-test` installs it, and elsewhere these tests are skipped."""

import pytest

manager = pytest.importorskip("jupyter_client.manager")


@pytest.fixture(scope="module")
def notebook():
    kernel, client = manager.start_new_kernel()
    client.execute_interactive("import weirdnum", timeout=60)
    yield kernel, client
    client.stop_channels()
    kernel.shutdown_kernel(now=True)


def test_a_long_cell_shows_progress_and_heeds_the_stop_button(notebook):
    kernel, client = notebook
    shown = []

    def stop_at_progress(message):
        if "\rweirdnum: " in message["content"].get("text", "") and not shown:
            shown.append(message["content"]["name"])
            kernel.interrupt_kernel()

    reply = client.execute_interactive("weirdnum.count('pan', below=1e18)", output_hook=stop_at_progress, timeout=60)
    assert shown == ["stderr"] and reply["content"]["ename"] == "KeyboardInterrupt"


@pytest.mark.parametrize(
    "cell, kind, part",
    [("weirdnum.check(836).n", "text/latex", "2^{2}"), ("weirdnum.explain(836)", "image/svg+xml", "<svg")],
)
def test_results_are_typeset_and_drawn(notebook, cell, kind, part):
    data = {}
    notebook[1].execute_interactive(cell, output_hook=lambda m: data.update(m["content"].get("data", {})), timeout=60)
    assert part in data[kind]
