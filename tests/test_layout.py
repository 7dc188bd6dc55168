from support.feeds import ROOT


def test_each_test_file_is_named_after_a_module():
    tests = [
        path
        for top in ("core", "metrosync_gui")
        for path in (ROOT / "tests" / top).rglob("test_*.py")
    ]
    modules = [
        ROOT / path.relative_to(ROOT / "tests").with_name(path.name.removeprefix("test_"))
        for path in tests
    ]
    assert len(modules) > 100 and [module for module in modules if not module.exists()] == []
