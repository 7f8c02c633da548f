import sys

KERNEL = "from raggededge.core.compiled import kernel\n{}\n@kernel\ndef value():\n    return {}\n"


def test_a_change_in_a_called_kernel_reaches_its_cached_caller(run, tmp_path):
    (tmp_path / "outer.py").write_text(KERNEL.format("import inner", "inner.value()"))
    for value in ("1", "22"):
        (tmp_path / "inner.py").write_text(KERNEL.format("", value))
        done = run(sys.executable, "-c", "import outer; print(outer.value())", cwd=tmp_path)
        assert done.stdout.strip() == value
