"""The shape of the package: its imports, its public names and their documentation."""

import ast
import doctest
import inspect
import pydoc
import re
import subprocess
import sys
from pathlib import Path

import pytest

import pybayesprop as bp

PACKAGE = Path(bp.__file__).parent
ROOT = Path(__file__).parent.parent

FACES = {"dfba", "propcis", "agresti"}
CORE = {"inference", "numerics"}
MAY_IMPORT = {
    "cli": {"audit", "published", "golden", "tables", "inference", "plotting"},
    "published": {"audit", "tables", "oracle", *FACES, *CORE},
    "audit": {"tables", "oracle", "rcompat", *CORE},
    "golden": {"rcompat", "oracle", *FACES, *CORE},
    **{face: {"rcompat", "plotting", *CORE} for face in ("dfba", "propcis")},
    "agresti": {"propcis", "rcompat", *CORE},  # PropCIs was made from his code, faults and all
    "rcompat": CORE,
    "inference": {"numerics", "plotting", "tables"},
    "plotting": {"inference", "tables"},
    "tables": set(),
    "numerics": set(),
    "oracle": {"inference"},
}


def imports(path, for_type_checkers=False):
    """The modules that a file imports when it runs, in functions too."""
    tree = ast.parse(path.read_text(encoding="utf-8"))
    for node in ast.walk(tree):
        if isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING":
            node.body = node.body if for_type_checkers else []
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{path} has a relative import"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def test_every_subpackage_has_its_place():
    assert {path.parent.name for path in PACKAGE.glob("*/__init__.py")} == set(MAY_IMPORT)


@pytest.mark.parametrize("part", MAY_IMPORT)
def test_imports_point_one_way(part):
    wrong = [
        f"{path.relative_to(PACKAGE)} imports {name}"
        for path in (PACKAGE / part).rglob("*.py")
        for name in imports(path)
        if name.partition(".")[0] == "pybayesprop"
        and not (part == "cli" and name in ("pybayesprop", "pybayesprop.__version__"))
        and not re.match(rf"pybayesprop\.(_(?!_)|({'|'.join([part, *MAY_IMPORT[part]])})\b)", name)
    ]
    assert not wrong


@pytest.mark.parametrize("part", MAY_IMPORT)
def test_a_private_module_is_imported_only_from_its_own_folder_and_below(part):
    wrong = [
        f"{path.relative_to(PACKAGE)} imports {name}"
        for path in (PACKAGE / part).rglob("*.py")
        for name in imports(path, for_type_checkers=True)
        if name.startswith("pybayesprop.") and (private := re.search(r"\._(?!_)", name))
        if not path.is_relative_to(PACKAGE.parent / name[: private.start()].replace(".", "/"))
    ]
    assert not wrong


def test_the_modules_that_every_package_may_import_import_none_of_them():
    wrong = [
        f"{path.name} imports {name}"
        for path in PACKAGE.glob("_[a-z]*.py")
        for name in imports(path, for_type_checkers=True)
        if re.match(r"pybayesprop\b(?!\._[a-z])", name)
    ]
    assert not wrong


def test_the_oracle_shares_no_numerical_code():
    names = {name for path in (PACKAGE / "oracle").glob("*.py") for name in imports(path)}
    assert not {name for name in names if name.startswith(("numpy", "scipy"))}
    borrowed = {name.split(".")[2] for name in names if name.startswith("pybayesprop.inference")}
    assert borrowed == {"priors"}
    assert not any("numerics" in name for name in imports(PACKAGE / "inference" / "priors.py"))


def test_importing_the_package_loads_nothing_heavy():
    program = "import sys, pybayesprop; pybayesprop.compare; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", program], capture_output=True, check=True)
    heavy = {"mpmath", "matplotlib", "tqdm", "scipy.stats", "scipy.optimize", "scipy.integrate"}
    assert not heavy & set(loaded.stdout.decode().split())


PUBLIC = {
    f"{module.__name__}.{name}": value
    for module in (bp, bp.agresti, bp.dfba, bp.golden, bp.oracle)
    for name in module.__all__
    if not inspect.ismodule(value := getattr(module, name))
}
FUNCTIONS = [name for name in PUBLIC if inspect.isfunction(PUBLIC[name])]
CLASSES = [name for name in PUBLIC if inspect.isclass(PUBLIC[name])]


def test_the_functions_of_the_r_packages_are_at_the_top_level_too():
    for package in (bp.dfba, bp.propcis):
        for name in package.__all__:
            if inspect.isfunction(function := getattr(package, name)):
                assert getattr(bp, name) is function


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_public_function_has_a_docstring_with_an_example(name):
    assert re.search(r"Examples\n-+\n.*>>> ", inspect.getdoc(PUBLIC[name]), re.DOTALL)


def test_help_shows_the_names_of_types_and_not_their_expansions():
    functions = [PUBLIC[name] for name in FUNCTIONS]
    for name in CLASSES:
        functions += [member for _, member in inspect.getmembers(PUBLIC[name], inspect.isfunction)]
    public = [function for function in functions if not function.__name__.startswith("_")]
    assert not [function for function in public if "numpy." in str(inspect.signature(function))]


@pytest.mark.parametrize("name", CLASSES)
def test_a_public_class_has_a_docstring_of_its_own(name):
    text = vars(PUBLIC[name])["__doc__"]
    assert text
    assert not text.startswith(f"{PUBLIC[name].__name__}(")  # as dataclass makes one up


@pytest.mark.parametrize("name", [name for name in CLASSES if issubclass(PUBLIC[name], Exception)])
def test_errors_and_warnings_go_by_their_public_names(name):
    kind = PUBLIC[name]
    assert f"{kind.__module__}.{kind.__qualname__}" == name
    # That name also hides their examples from doctest.
    examples = doctest.DocTestParser().get_doctest(kind.__doc__, {}, name, None, 0)
    assert not doctest.DocTestRunner().run(examples).failed


def test_every_type_that_a_user_can_receive_is_exported():
    annotations = [PUBLIC[name].__annotations__["return"] for name in FUNCTIONS]
    for name in CLASSES:
        for base in PUBLIC[name].__mro__:
            fields = getattr(base, "__annotations__", {})
            annotations += [kind for field, kind in fields.items() if field[0] != "_"]
        for key, member in inspect.getmembers(PUBLIC[name]):
            function = getattr(member, "fget", member)
            if key[0] != "_" and inspect.isfunction(function):
                annotations.append(function.__annotations__.get("return"))
    mentioned = set(re.findall(r"\w+", " ".join(map(str, annotations))))
    ours = {
        name
        for path in PACKAGE.rglob("*.py")
        for name, bases in re.findall(r"^class (\w+)(.*):", path.read_text("utf-8"), re.MULTILINE)
        if name in mentioned or re.fullmatch(r"\(\w*(Error|Warning)\)", bases)
    }
    caught_inside = {"_RefusalError"}
    assert ours - caught_inside <= {PUBLIC[name].__name__ for name in CLASSES}


@pytest.mark.parametrize("name", CLASSES)
def test_public_methods_have_docstrings(name):
    methods = inspect.getmembers(
        PUBLIC[name], lambda m: inspect.isfunction(m) or type(m) is property
    )
    ours = [(key, method) for key, method in methods if key[0] != "_" and not hasattr(dict, key)]
    assert not [key for key, method in ours if not inspect.getdoc(method)]


def test_the_manual_has_an_entry_for_each_public_name():
    pages = [page.read_text("utf-8") for page in (ROOT / "docs/reference/python").glob("*.md")]
    entries = re.findall(r"^::: (\S+)", "\n".join(pages), re.MULTILINE)
    described = [pydoc.locate(entry) for entry in entries]
    assert not [name for name in PUBLIC if PUBLIC[name] not in described]


def test_links_lead_somewhere_and_the_index_lists_every_page():
    index, pages = ROOT / "docs" / "README.md", sorted((ROOT / "docs").rglob("*.md"))
    linked = {index}
    for page in [ROOT / "README.md", *ROOT.glob("[a-z]*/README.md"), *pages]:
        for target in re.findall(r"\]\((?!http)([^)#]+)", page.read_text(encoding="utf-8")):
            assert (page.parent / target).exists(), f"{page.name} links to {target}"
            if page == index:
                linked.add(index.parent / target)
    assert linked >= set(pages)
