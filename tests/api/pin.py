"""Writes Rust that uses every public item of a release, from its rustdoc JSON (format 57, of Rust 1.95).

RUSTC_BOOTSTRAP=lansim cargo rustdoc --lib -- -Zunstable-options --output-format json
python3 tests/api/pin.py target/doc/lansim.json > tests/api/vX_Y_Z.rs
"""

import json
import re
import sys
from collections import defaultdict, deque
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

Json = Any

CRATE = json.loads(Path(sys.argv[1]).read_bytes())
UNSTABLE_TRAITS = ("Freeze", "UnsafeUnpin", "StructuralPartialEq")
PRELUDE = "Box Clone Copy Default Drop Eq Fn FnMut FnOnce From Into IntoIterator Iterator Option Ord PartialEq"
PRELUDE += " PartialOrd Send Sized String Sync Unpin Vec AsRef"
NO_GENERICS: Json = {"params": [], "where_predicates": []}


def item(number: int) -> Json:
    return CRATE["index"].get(str(number))


def tagged(value: Json) -> tuple[str, Json]:
    """A variant of one of rustdoc's enums, and its data."""
    return (value, None) if isinstance(value, str) else next(iter(value.items()))


def public_paths() -> dict[int, list[str]]:
    """Every path to each item, the shortest first."""
    paths: dict[int, list[str]] = defaultdict(list)
    modules = deque([(CRATE["root"], "lansim")])
    while modules:
        module, prefix = modules.popleft()
        for member in map(item, item(module)["inner"]["module"]["items"]):
            use = member["inner"].get("use")
            number, path = (use["id"], use["name"]) if use else (member["id"], member["name"])
            path = prefix if use and use["is_glob"] else f"{prefix}::{path}"
            if "module" in item(number)["inner"]:
                modules.append((number, path))
            else:
                paths[number].append(path)
    return paths


PATHS = public_paths()


class UnnameableError(Exception):
    """A public type that no public path leads to."""


def name_of(number: int) -> str:
    if number in PATHS:
        return PATHS[number][0]
    crate, *modules, name = CRATE["paths"][str(number)]["path"]
    if crate == "lansim":
        raise UnnameableError(name)
    if crate not in ("core", "alloc", "std"):
        return f"{crate.removesuffix('_core')}::{name}"
    return name if name in PRELUDE.split() else f"std::{'sync::atomic' if 'atomic' in modules else modules[0]}::{name}"


def angled(parts: Iterable[str]) -> str:
    text = ", ".join(parts)
    return f"<{text}>" if text else ""


def spell_path(path: Json, constraints: Iterable[str] = ()) -> str:
    kind, args = tagged(path["args"] or {"angle_bracketed": {"args": [], "constraints": []}})
    if kind == "parenthesized":
        return f"{name_of(path['id'])}({', '.join(map(spell, args['inputs']))}){returning(args['output'])}"
    parts = [arg.get("lifetime") or spell(arg["type"]) for arg in args["args"]]
    for each in args["constraints"]:
        kind, to = tagged(each["binding"])
        parts.append(each["name"] + (f" = {spell(to['type'])}" if kind == "equality" else f": {spell_bounds(to)}"))
    return name_of(path["id"]) + angled([*parts, *constraints])


def spell(type_: Json) -> str:
    match tagged(type_):
        case "generic" | "primitive", name:
            return str(name).replace("never", "!")
        case "resolved_path", path:
            return spell_path(path)
        case "tuple", types:
            return f"({', '.join(map(spell, types))}{',' * (len(types) == 1)})"
        case "slice", element:
            return f"[{spell(element)}]"
        case "array", array:
            return f"[{spell(array['type'])}; {array['len']}]"
        case "borrowed_ref", to:
            target = spell(to["type"])
            target = f"({target})" if tagged(to["type"])[0] in ("dyn_trait", "impl_trait") and "+" in target else target
            return f"&{to['lifetime'] or chr(39) + '_'} {'mut ' * to['is_mutable']}{target}"
        case "impl_trait", bounds:
            return f"impl {spell_bounds(bounds)}"
        case "dyn_trait", dyn:
            traits = [spell_path(each["trait"]) for each in dyn["traits"]]
            return "dyn " + " + ".join(filter(None, [*traits, dyn["lifetime"]]))
        case "qualified_path", path:
            return f"<{spell(path['self_type'])} as {spell_path(path['trait'])}>::{path['name']}"
    raise NotImplementedError(type_)


def spell_bounds(bounds: Json) -> str:
    def one(bound: Json) -> str:
        match tagged(bound):
            case "trait_bound", trait:
                return "?" * (trait["modifier"] == "maybe") + spell_path(trait["trait"])
            case "use", captured:
                return f"use<{', '.join(tagged(each)[1] for each in captured)}>"
        return str(bound["outlives"])

    return " + ".join(map(one, bounds))


def returning(type_: Json) -> str:
    return f" -> {spell(type_)}" if type_ else ""


def parameters(*all_generics: Json) -> list[str]:
    """Generic parameters with all their bounds, lifetimes first."""
    bounds: dict[str, list[str]] = {}
    for generics in all_generics:
        for parameter in generics["params"]:
            kind, data = tagged(parameter["kind"])
            if not data.get("is_synthetic"):
                bounds[parameter["name"]] = data["outlives"] if kind == "lifetime" else [spell_bounds(data["bounds"])]
        for predicate in (each["bound_predicate"] for each in generics["where_predicates"]):
            bounds[predicate["type"]["generic"]].append(spell_bounds(predicate["bounds"]))
    spelled = (f"{name}: {' + '.join(filter(None, own))}".removesuffix(": ") for name, own in bounds.items())
    return sorted(spelled, key=lambda text: not text.startswith("'"))


def names(declared: Iterable[str], lifetimes: bool = True) -> list[str]:
    return [text.partition(":")[0] for text in declared if lifetimes or not text.startswith("'")]


def checked(declared: Iterable[str], body: str, inputs: str = "") -> str:
    return f"const _: () = {{ fn f{angled(declared)}({inputs}) {{ {body} }} }};"


def caller(function: Json, path: str, outer: list[str], self_type: str = "") -> str:
    """A function with the released signature, which hands its arguments on."""
    inner = function["inner"]["function"]
    own, signature = parameters(inner["generics"]), inner["sig"]
    inputs = [spell(type_) for _, type_ in signature["inputs"]]
    try:
        output, end = returning(signature["output"]), ""
    except UnnameableError:
        output, end = "", ";"
    # A free function does not tie its result to its first argument, as a method does to `self`.
    if inputs and signature["inputs"][0][0] == "self" and inputs[0].startswith("&'_") and "'_" in output:
        inputs[0], output, outer = inputs[0].replace("'_", "'s", 1), output.replace("'_", "'s"), ["'s", *outer]
    declared = sorted([*outer, *own], key=lambda text: not text.startswith("'"))
    turbofish = angled(names(own, lifetimes=False))
    call = f"{path}{turbofish and '::'}{turbofish}({', '.join(f'a{nth}' for nth in range(len(inputs)))})"
    arguments = ", ".join(f"a{nth}: {type_}" for nth, type_ in enumerate(inputs))
    text = f"{'const ' * inner['header']['is_const']}fn f{angled(declared)}({arguments}){output} {{ {call}{end} }}"
    return f"const _: () = {{ {re.sub(r'(?<![a-zA-Z])Self(?![a-zA-Z])', self_type, text)} }};"


def fields(path: str, shape: Json, is_open: bool) -> str:
    """A match arm that takes each field at its type. Unless it is open, it allows no other field."""
    kind, data = tagged(shape)
    if data is None:
        return f"{path}{' { .. }' * is_open} => {{}}"
    numbers = data if kind == "tuple" else data["fields"]
    is_open = is_open or (None in numbers if kind == "tuple" else data["has_stripped_fields"])
    public = [item(number) for number in numbers if number is not None]
    bindings = [f"{field['name']}: a{nth}" for nth, field in enumerate(public)] + [".."] * is_open
    if kind == "tuple" and not is_open:
        pattern = f"{path}({', '.join(f'a{nth}' for nth in range(len(public)))})"
    else:
        pattern = f"{path} {{ {', '.join(bindings)} }}"
    checks = "".join(
        f" field_is::<{spell(field['inner']['struct_field'])}>(a{nth});" for nth, field in enumerate(public)
    )
    return f"{pattern} => {{{checks} }}"


def data_type(entry: Json, path: str) -> Iterator[str]:
    kind, inner = tagged(entry["inner"])
    declared, is_open = parameters(inner["generics"]), "non_exhaustive" in entry["attrs"]
    if kind == "struct":
        arms = [fields(path, inner["kind"], is_open)]
    else:
        variants = [(f"{path}::{each['name']}", each) for each in map(item, inner["variants"])]
        arms = [
            fields(at, each["inner"]["variant"]["kind"], "non_exhaustive" in each["attrs"]) for at, each in variants
        ]
        if is_open or inner["has_stripped_variants"]:
            arms.append("_ => {}")
        elif all(each["inner"]["variant"]["kind"] == "plain" for _, each in variants):
            value = -1
            for at, each in variants:
                value = int((each["inner"]["variant"]["discriminant"] or {"value": value + 1})["value"])
                yield f"const _: () = assert!({at} as isize == {value});"
    whole = path + angled(names(declared))
    body = "".join(f"\n    {arm}" for arm in arms).replace("Self", whole)
    yield checked(declared, f"match it {{{body}\n}}", f"it: &{whole}")
    traits = defaultdict(list)
    for block in (item(number)["inner"]["impl"] for number in inner["impls"]):
        if block["trait"] is None:
            yield from members(block)
        elif bound := implemented(block):
            traits[spell(block["for"]), *parameters(block["generics"])].append(bound)
    for (type_, *declared), bounds in traits.items():
        test = f"fn has{angled([*declared, 'X: ?Sized + ' + ' + '.join(bounds)])}() {{}}"
        yield checked(declared, f"{test} has::{angled([*names(declared, lifetimes=False), type_])}()", f"_: &{type_}")


def members(block: Json) -> Iterator[str]:
    type_, outer = spell(block["for"]), parameters(block["generics"])
    for member in map(item, block["items"]):
        path = f"<{type_}>::{member['name']}"
        if constant := member["inner"].get("assoc_const"):
            yield f"const _: {spell(constant['type']).replace('Self', type_)} = {path};"
        else:
            yield caller(member, path, outer, type_)


def implemented(block: Json) -> str | None:
    """The bound that a trait's implementation meets."""
    if block["blanket_impl"] or block["is_negative"] or block["trait"]["path"] in (*UNSTABLE_TRAITS, "Drop"):
        return None
    # Generic types have auto traits on conditions that cannot all be written as bounds.
    if any("generic" not in each["bound_predicate"]["type"] for each in block["generics"]["where_predicates"]):
        return None
    types = (each for each in map(item, block["items"]) if "assoc_type" in each["inner"])
    constraints = [f"{each['name']} = {spell(each['inner']['assoc_type']['type'])}" for each in types]
    return spell_path(block["trait"], constraints).replace("Self", spell(block["for"]))


def trait(entry: Json, path: str) -> Iterator[str]:
    """Calls it, and implements it both with the required methods alone and with all."""
    inner = entry["inner"]["trait"]
    declared = parameters(inner["generics"])
    whole, user = path + angled(names(declared)), [*declared, f"This: {path}{angled(names(declared))}"]
    if inner["bounds"]:
        yield checked(user, f"fn has<X: {spell_bounds(inner['bounds'])}>() {{}} has::<This>()")
    types, required, provided = [], [], []
    for member in map(item, inner["items"]):
        if function := member["inner"].get("function"):
            yield caller(member, f"<This as {whole}>::{member['name']}", user, "This")
            inputs = (f"{'self' if name == 'self' else '_'}: {spell(of)}" for name, of in function["sig"]["inputs"])
            head = f"fn {member['name']}{angled(parameters(function['generics']))}({', '.join(inputs)})"
            method = f"{head}{returning(function['sig']['output'])} {{ loop {{}} }}"
            (provided if function["has_body"] else required).append(method)
        else:
            types.append(member["name"])
    if inner["is_dyn_compatible"]:
        arguments = [*names(declared), *(f"{name} = ()" for name in types)]
        yield checked(declared, "", f"_: &dyn {path}{angled(arguments)}")
    # A field of this type has no traits but those that the release asked for.
    supertraits = spell_bounds(inner["bounds"])
    field = "std::cell::Cell<()>" if "Send" in supertraits else "*const ()"
    for methods in [required] + [required + provided] * bool(provided):
        body = " ".join([*(f"type {name} = Opaque;" for name in types), *methods])
        derive = "#[derive(Clone)] " * ("Clone" in supertraits)
        yield f"const _: () = {{ {derive}struct Own({field}); impl{angled(declared)} {whole} for Own {{ {body} }} }};"


def pinned(number: int, path: str, *others: str) -> Iterator[str]:
    entry = item(number)
    kind, inner = tagged(entry["inner"])
    declared = parameters(inner.get("generics", NO_GENERICS))
    arguments = angled(names(declared))
    yield f"\n// {path}"
    for other in others:
        is_type = kind in ("struct", "enum", "type_alias")
        yield checked(declared, f"same::<{other}{arguments}, {path}{arguments}>()") if is_type else f"use {other} as _;"
    match kind:
        case "struct" | "enum":
            yield from data_type(entry, path)
        case "trait":
            yield from trait(entry, path)
        case "function":
            yield caller(entry, path, [])
        case "type_alias":
            yield checked(declared, f"same::<{path}{arguments}, {spell(inner['type'])}>()")
        case _:
            raise NotImplementedError(kind)
    if kind != "function":
        kinds = ((each["name"], each["kind"].get("type", {})) for each in inner["generics"]["params"])
        if defaults := {name: spell(data["default"]) for name, data in kinds if data.get("default")}:
            declared = [text for text in declared if text.partition(":")[0] not in defaults]
            short, full = angled(names(declared)), angled([*names(declared), *defaults.values()])
            yield checked(declared, f"same::<{path}{short}, {path}{full}>()")


print(f"//! The public API of lansim {CRATE['crate_version']}. Written by `pin.py`.\n")
print("use crate::{Opaque, field_is, same};")
for number, paths in sorted(PATHS.items(), key=lambda pair: pair[1][0]):
    print("\n".join(pinned(number, *paths)).replace("&'_ ", "&"))
