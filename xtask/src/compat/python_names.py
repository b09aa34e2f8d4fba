"""Prints the public names of the package in a folder. It reads the source, so needs no wheel."""

import ast
import sys
from collections.abc import Iterator
from pathlib import Path

PACKAGE = Path(sys.argv[1])


def statements(module: str) -> list[ast.stmt]:
    """The top level of a module, or of its stub."""
    return ast.parse(next(PACKAGE.glob(f"{module}.py*")).read_text("utf-8")).body


def definition(module: str, name: str) -> ast.stmt | None:
    """What defines a name, following imports. Overloads precede what they describe."""
    for node in reversed(statements(module)):
        match node:
            case ast.FunctionDef() | ast.ClassDef() if node.name == name:
                return node
            case ast.AnnAssign(target=ast.Name(found)) | ast.Assign(targets=[ast.Name(found)]):
                if found == name:
                    return node
            case ast.ImportFrom(module=str(source)):
                for alias in node.names:
                    if (alias.asname or alias.name) == name:
                        inner = source.startswith("sparseis.")
                        source = source.removeprefix("sparseis.")
                        return definition(source, alias.name) if inner else node
    return None


def parameters(path: str, arguments: ast.arguments) -> Iterator[str]:
    """Each parameter, its position if it has one, and whether it may be left out."""
    positional = arguments.posonlyargs + arguments.args
    for index, argument in enumerate(positional):
        if argument.arg != "self":
            yield f"{path}({argument.arg}) at {index}"
    for argument in arguments.args + arguments.kwonlyargs:
        if argument.arg != "self":
            yield f"{path}({argument.arg}) by name"
    if arguments.kwarg:
        yield f"{path}(**)"
    required = positional[: len(positional) - len(arguments.defaults)]
    keywords = zip(arguments.kwonlyargs, arguments.kw_defaults, strict=True)
    required += [argument for argument, default in keywords if default is None]
    yield f"{path} requires ({', '.join(a.arg for a in required if a.arg != 'self')})"


def describe(path: str, node: ast.stmt) -> Iterator[str]:
    """A name, with its parameters or its members."""
    yield path
    if isinstance(node, ast.FunctionDef):
        yield from parameters(path, node.args)
    elif isinstance(node, ast.ClassDef):
        yield from (f"{path}: {ast.unparse(base)}" for base in node.bases)
        for member in node.body:
            match member:
                case ast.FunctionDef(name=name) | ast.AnnAssign(target=ast.Name(name)):
                    if name.endswith("__") or not name.startswith("_"):
                        yield from describe(f"{path}.{name}", member)
        for inner in ast.walk(node):
            match inner:
                case ast.Attribute(ast.Name("self"), name, ast.Store()) if name[0] != "_":
                    yield f"{path}.{name}"


for file in [PACKAGE / "__init__.py", *PACKAGE.glob("[!_]*.py")]:
    prefix = f"sparseis.{file.stem}".removesuffix(".__init__")
    match definition(file.stem, "__all__"):
        case ast.Assign(value=names):
            for name in ast.literal_eval(names):
                if found := definition(file.stem, name):
                    print(*describe(f"{prefix}.{name}", found), sep="\n")
