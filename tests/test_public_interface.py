"""A release may only add to the public interface."""

from tools.interface import PINNED, interface


def test_the_interface_only_grows():
    pinned, present = set(PINNED.read_text(encoding="utf-8").splitlines()), interface()
    assert not pinned - present, "Users' programs rely on these"
    assert not present - pinned, "Pin what is new: python -m tools.interface"
