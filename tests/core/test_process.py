import subprocess
import sys

TUNED = """
import gc
from core.process import tuned_for_one_job
usual, *_ = gc.get_threshold()
with tuned_for_one_job():
    print(gc.get_threshold()[0] > usual, gc.isenabled(), gc.get_freeze_count() > 0)
print(gc.get_freeze_count() > 0)
"""


def test_a_process_for_one_job_collects_seldom_and_not_at_all_on_the_way_out():
    printed = subprocess.run([sys.executable, "-c", TUNED], capture_output=True, text=True).stdout
    assert printed.split() == ["True", "True", "False", "True"]
