"""The commands that decode, where input is repeated or damaged, or a word fails."""

import pytest

RS = "reed-solomon:field=16,length=15,dimension=3"
NEAR_ZERO = "0,0,0,0,0,0,0,0,0,0,0,0,8,9,0"  # the end of the codeword of 1,2,3


@pytest.mark.parametrize("command", ["decode", "recover"])
def test_several_erased_add_up(planecode, command):
    assert planecode(command, RS, NEAR_ZERO, "--erased", "0-10", "--erased", "11").out == "1,2,3\n"
