import re
from functools import cache

import pytest

from tools.translation import catalogue
from varred_helpers import language


@pytest.fixture(params=language.available()[1:], scope="module")
def code(request):
    """Each language but English."""
    return request.param


@pytest.fixture
def spoken(code):
    with language.speaking(code):
        yield


def words(text):
    return set(re.findall(r"[^\W\d_]{3,}", text.lower()))


@cache
def vocabulary(code):
    texts = (re.sub(r"\{.*?\}", "", message.string) for message in catalogue.read(code))
    return words(" ".join(texts))


@pytest.fixture
def foreign(code):
    """The words of a text that the language's catalogue never uses: those left in English."""
    return lambda text: words(text) - vocabulary(code)
