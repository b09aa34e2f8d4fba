//! The public paths of the libraries, with their members and traits, read from rustdoc's pages.

use std::fs;
use std::path::Path;

use anyhow::Result;

use super::{Names, cargo};
use crate::shell;

const MEMBERS: [&str; 7] = [
    "associatedconstant",
    "associatedtype",
    "method",
    "reexport",
    "structfield",
    "tymethod",
    "variant",
];
/// The compiler's own traits, which stable code cannot name.
const UNSTABLE_TRAITS: [&str; 3] = ["Freeze", "StructuralPartialEq", "UnsafeUnpin"];

pub(super) fn names(checkout: &Path) -> Result<Names> {
    // `.ci/run` relies on this call for the lints of rustdoc.
    let arguments = ["doc", "--quiet", "--workspace", "--all-features", "--no-deps"];
    shell::run(cargo(checkout).args(arguments).env("RUSTDOCFLAGS", "-D warnings"))?;
    let mut names = Names::new();
    for entry in fs::read_dir(checkout.join("crates"))? {
        let library = entry?.file_name().to_string_lossy().replace('-', "_");
        if !["sparseis", "sparseis_py"].contains(&library.as_str()) {
            read_module(&checkout.join("target/doc").join(&library), &library, &mut names)?;
        }
    }
    Ok(names)
}

fn read_module(folder: &Path, module: &str, names: &mut Names) -> Result<()> {
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let file = entry.file_name().to_string_lossy().into_owned();
        let item = match file.split('.').collect::<Vec<_>>()[..] {
            // The folder of a private module holds only redirections.
            [inner] if entry.path().join("index.html").exists() => {
                read_module(&entry.path(), &format!("{module}::{inner}"), names)?;
                continue;
            }
            ["index", "html"] => module.to_owned(),
            [_kind, name, "html"] => format!("{module}::{name}"),
            _ => continue,
        };
        read_page(&fs::read_to_string(entry.path())?, &item, names);
        names.insert(item);
    }
    Ok(())
}

fn read_page(page: &str, item: &str, names: &mut Names) {
    let anchors = page.split(" id=\"").skip(1).filter_map(|rest| rest.split('"').next());
    let mut own_members = true;
    for anchor in anchors {
        if ["blanket-implementations", "foreign-impls", "implementors"].contains(&anchor) {
            break;
        }
        own_members &= anchor != "trait-implementations" && !anchor.starts_with("deref-methods");
        if let Some((kind, member)) = anchor.split_once('.') {
            if own_members && MEMBERS.contains(&kind) {
                // Rustdoc numbers repeated anchors: `new`, `new-1`.
                let member = member.split_once('-').map_or(member, |(name, _)| name);
                names.insert(format!("{item}::{}", member.replace(".field.", ".")));
            }
        } else if let Some((name, _)) =
            anchor.strip_prefix("impl-").and_then(|rest| rest.split_once("-for-"))
        {
            // Type arguments follow, percent-encoded.
            let name = name.split_once('%').map_or(name, |(name, _)| name);
            if !UNSTABLE_TRAITS.contains(&name) {
                names.insert(format!("{item}: {name}"));
            }
        }
    }
}
