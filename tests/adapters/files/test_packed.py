import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from adapters.files.writers.packed import PackedTexts


@given(st.lists(st.text()))
def test_packed_texts_come_back_as_they_were(texts):
    packed = PackedTexts(iter(texts))
    backwards = np.arange(len(texts), dtype=np.int32)[::-1]

    assert list(packed) == texts
    assert [packed[place] for place in range(len(packed))] == texts
    assert packed.take(backwards) == texts[::-1]
