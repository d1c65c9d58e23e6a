//! The other files that a STEP file names, and whose shapes they hold.

use rustc_hash::FxHashMap;

use super::entity::Entity;
use super::syntax::File;

pub(super) struct Document {
    /// The ways in which it is named, the likeliest first. There is at least one.
    pub paths: Vec<String>,
    /// The products' definitions and the representations that it is for.
    pub subjects: Vec<u64>,
}

/// AP214 and AP242 assign documents to definitions, and AP203 has definitions that list them.
pub(super) fn all(file: &File) -> Vec<Document> {
    let listing: Vec<_> = file.all("PRODUCT_DEFINITION_WITH_ASSOCIATED_DOCUMENTS").collect();
    let listed = listing.iter().flat_map(|definition| definition.members(4).into_iter().map(|id| (id, definition.id)));
    let mut subjects: Vec<(u64, u64)> = listed.collect();
    let mut ids = file.ids(|kind| kind == "DOCUMENT_FILE");
    ids.extend(subjects.iter().map(|pair| pair.0));
    if ids.is_empty() {
        return Vec::new();
    }
    ids.sort_unstable();
    ids.dedup();
    // A document may also stand for a version of a product of its own, whose definition lists the files.
    let versions: FxHashMap<_, _> = listing.iter().filter_map(|listing| Some((listing.field(2)?, listing))).collect();
    let equivalent = |link: Entity| Some((link.field(2)?, versions.get(&link.field(3)?)?.members(4)));
    let files: FxHashMap<_, _> = file.all("DOCUMENT_PRODUCT_EQUIVALENCE").filter_map(equivalent).collect();
    for reference in file.all("APPLIED_DOCUMENT_REFERENCE") {
        for document in reference.field(0).into_iter().flat_map(|id| files.get(&id).cloned().unwrap_or(vec![id])) {
            subjects.extend(reference.members(2).into_iter().map(|subject| (document, subject)));
        }
    }
    let of_shape = |link: Entity| {
        let property = file.follow(link.id, &[0]).filter(|property| property.name() == "external definition")?;
        property.field(2).zip(link.field(1))
    };
    subjects.extend(file.all("PROPERTY_DEFINITION_REPRESENTATION").filter_map(of_shape));

    let mut documents: FxHashMap<_, _> =
        ids.iter().map(|&id| (id, Document { paths: Vec::new(), subjects: Vec::new() })).collect();
    for (id, subject) in subjects {
        documents.entry(id).and_modify(|document| document.subjects.push(subject));
    }
    for assignment in file.all("APPLIED_EXTERNAL_IDENTIFICATION_ASSIGNMENT") {
        // The source may be the file, its folder or nothing.
        let (name, source) = (assignment.text(0), file.follow(assignment.id, &[2]).and_then(|source| source.text(0)));
        let joined = source.as_ref().zip(name.as_ref()).filter(|(source, name)| !source.ends_with(&name[..]));
        let joined = joined.map(|(source, name)| format!("{source}/{name}"));
        let paths = if joined.is_some() { [joined, name, source] } else { [source, name, None] };
        for id in assignment.members(3) {
            documents.entry(id).and_modify(|document| document.paths.extend(paths.iter().flatten().cloned()));
        }
    }
    let finished = |id: u64| {
        let (mut document, entity) = (documents.remove(&id)?, file.entity(id).ok()?);
        document.paths.extend([0, 1].into_iter().filter_map(|field| entity.text(field)));
        (!document.paths.is_empty()).then_some(document)
    };
    ids.into_iter().filter_map(finished).collect()
}
