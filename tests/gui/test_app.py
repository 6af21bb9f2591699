import os
import subprocess
import sys

# The application needs a process of its own. This one closes once a run has given a verdict.
DEMO = """
from ctagui.gui import app

class Watched(app.MainWindow):
    def __init__(self):
        super().__init__()
        self.protection.ended.connect(self.report)

    def report(self):
        print(self.session.job.name, self.status.verdict.text(), sep="\\n")
        self.close()

app.MainWindow = Watched
raise SystemExit(app.run_window(None, demo=True))
"""


def test_the_demo_protects_the_first_example_and_ends_cleanly(tmp_path):
    environment = os.environ | {"XDG_CONFIG_HOME": str(tmp_path)}
    done = subprocess.run(
        [sys.executable, "-W", "error", "-c", DEMO],
        env=environment,
        capture_output=True,
        text=True,
        timeout=120,
        check=True,
    )
    assert done.stdout.startswith("Turnover by industry and region\nSafe")
    assert "Traceback" not in done.stderr
