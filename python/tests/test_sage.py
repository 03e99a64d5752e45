"""In a real Sage, PARI and pandas. `scripts/install-test` installs them, and elsewhere these tests are skipped."""

import pytest
import weirdnum

sage = pytest.importorskip("sage.all__sagemath_pari")
pandas = pytest.importorskip("pandas")


def run(line):
    """The value of a line as it is typed into Sage, but for its preparser."""
    return eval(line, {**vars(sage), "weirdnum": weirdnum, "n": weirdnum.check(836).n})


@pytest.mark.parametrize(
    "line",
    [
        "n + ZZ(1) - 1",
        "ZZ(1) * n",
        "n % ZZ(1000)",
        "n // ZZ(1)",
        "n / ZZ(2) * 2",
        "n ** ZZ(1)",
        "ZZ(n)",
        "pari(n)",
        "factor(n).value()",
        "gcd(n, ZZ(0))",
    ],
)
def test_a_number_is_an_integer(line):
    assert run(line) == 836


@pytest.mark.parametrize(
    "form",
    [
        "ZZ({})",
        "pari({})",
        "factor({})",
        "list(factor({}))",
        "dict(factor({}))",
        "pari({}).factor()",
    ],
)
def test_forms_of_a_number_and_of_a_start(form):
    for n in (1, 8, 20, 836):
        assert weirdnum.check(run(form.format(n))).n == n
    assert list(weirdnum.list("pwn", start=run(form.format(44)), factors=sage.ZZ(4))) == [836]


def test_what_is_no_positive_integer_is_refused():
    for line in ("pari('x^2 + 2*x + 5')", "pari('[1, 2, 3; 4, 5, 6]')", "QQ(7) / 2", "ZZ['x']([2, 5, 7])"):
        with pytest.raises(TypeError):
            weirdnum.check(run(line))
    for line in ("factor(-70)", "factor(QQ(70) / 3)", "pari(-70).factor()"):
        with pytest.raises(weirdnum.InputError):
            weirdnum.check(run(line))
    assert weirdnum.count("pwn", below=sage.ZZ(10) ** 6) == weirdnum.count("pwn", below=sage.RDF(1e6)) == 24


def test_reports_make_a_table():
    for numbers in ([70, 3 << 20000], [3 << 20000, 70]):
        table = pandas.DataFrame(list(weirdnum.check_all(numbers)))
        assert list(table["n"]) == numbers and set(table["class"]) == {"weird", "semiperfect"}
        assert "weird" in repr(table[["n", "abundance", "class"]]) and table.to_csv().count("\n") == 3
