"""A user's policy, and what it imports from its folder, reach workers that have neither file."""

import subprocess
import sys

import cloudpickle

from policies.lookup import resolve


def test_a_policy_travels_with_the_modules_beside_it(tmp_path):
    (tmp_path / "beside_the_policy.py").write_text("def limit():\n    return 42\n")
    source = (
        "import beside_the_policy\nclass Mine:\n    def on_event(self, *_):\n        return beside_the_policy.limit()\n"
    )
    (tmp_path / "mine.py").write_text(source)
    try:
        pickled = cloudpickle.dumps(resolve(f"{tmp_path / 'mine.py'}:Mine").policy)
    finally:
        sys.modules.pop("beside_the_policy", None)
    worker = "import pickle, sys; print(pickle.load(sys.stdin.buffer).on_event())"
    assert subprocess.run([sys.executable, "-c", worker], input=pickled, capture_output=True).stdout.strip() == b"42"
