//! The uses of products in assemblies, and their names (ISO 10303-44).

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::entity::Entity;
use super::syntax::File;

/// For all its name, it is no representation.
pub(super) const USE_IN_ASSEMBLY: &str = "CONTEXT_DEPENDENT_SHAPE_REPRESENTATION";

pub(super) struct Usage {
    pub id: u64,
    /// The definition of the assembly.
    pub whole: Option<u64>,
    pub name: String,
}

/// Each by the relationship or the mapped item that places it.
pub(super) fn by_placement(file: &File) -> FxHashMap<u64, Usage> {
    let related = |&id: &u64| {
        let link = file.entity(id).ok()?;
        Some((link.field(0)?, Usage::of(&file.follow(link.field(1)?, &[2])?)))
    };
    let related: Vec<_> =
        file.ids(|kind| kind == USE_IN_ASSEMBLY).par_iter().with_min_len(256).filter_map(related).collect();
    let mut usages: FxHashMap<_, _> = related.into_iter().collect();
    for (representation, usage) in shapes_of_usages(file) {
        let items = file.references(representation).into_iter().filter(|&item| file.kind(item) == "MAPPED_ITEM");
        usages.extend(items.map(|item| (item, Usage::of(&usage))));
    }
    usages
}

/// The representations that stand for one use of a product, each with that use.
pub(super) fn shapes_of_usages<'a>(file: &File<'a>) -> impl Iterator<Item = (u64, Entity<'a>)> {
    file.all("SHAPE_DEFINITION_REPRESENTATION").filter_map(|link| {
        let usage = file.entity(link.field(0)?).ok()?.field(2).filter(|&id| is_usage(file.kind(id)))?;
        Some((link.field(1)?, file.entity(usage).ok()?))
    })
}

pub(super) fn is_usage(kind: &str) -> bool {
    kind.ends_with("_USAGE_OCCURRENCE")
}

impl Usage {
    /// Its name may be its name, its reference designator, its description or its identifier.
    fn of(entity: &Entity) -> Self {
        let name = [1, 5, 2, 0].into_iter().filter_map(|field| entity.text(field)).find(|name| !is_filler(name));
        Self { id: entity.id, whole: entity.field(3), name: name.unwrap_or_default() }
    }
}

/// What writers put where nobody gave a name.
fn is_filler(name: &str) -> bool {
    matches!(name.trim_end_matches(|c: char| c.is_ascii_digit()), "" | "NAUO" | "Next assembly relationship")
        || name.starts_with("=>[")
}
