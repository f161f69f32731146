//! Links and paths lead somewhere.

use super::page::{Page, spans};
use super::{assert_none, files, root};

fn pages() -> Vec<Page> {
    let mut pages = Vec::from(["README.md", "ARCHITECTURE.md"].map(Page::at));
    pages.extend(["docs", "examples", "tests/scenarios"].into_iter().flat_map(Page::all_in));
    pages
}

#[test]
fn every_link_leads_to_a_file_and_a_heading() {
    let mut faults = Vec::new();
    for page in pages() {
        for (file, anchor) in page.links(&page.prose()) {
            let has = |anchor: &str| Page::at(&file).anchors().iter().any(|it| it == anchor);
            if !file.exists() || !anchor.is_none_or(has) {
                let anchor = anchor.unwrap_or_default();
                faults.push(format!("{}: no {} {anchor}", page.name(), file.display()));
            }
        }
    }
    assert_none(faults);
}

#[test]
fn the_readme_links_to_every_page() {
    let readme = Page::at("README.md");
    let linked: Vec<_> = readme.links(&readme.prose()).into_iter().map(|(file, _)| file).collect();
    let unlinked = files("docs", "md").into_iter().filter(|file| !linked.contains(file));
    assert_none(unlinked.map(|file| format!("no link to {}", file.display())).collect());
}

/// A path starts at the root. In the code map it may also start in a folder that its section names.
#[test]
fn every_path_exists() {
    let is_path = |span: &&str| {
        (span.contains('/') || span.ends_with(".rs")) && !span.contains([' ', '*', ':'])
    };
    let is_from_root = |path: &str| {
        path.split_once('/').is_some_and(|(first, _)| {
            !matches!(first, "" | "target") && root().join(first).is_dir()
        })
    };
    let mut faults = Vec::new();
    for page in pages() {
        for section in page.prose().split("\n## ") {
            let paths: Vec<_> = spans(section).filter(is_path).collect();
            let is_the_readers = |path: &str| section.contains(&format!("Save this as `{path}`"));
            for path in paths.iter().filter(|path| !is_the_readers(path)) {
                let exists_in = |folder: &&str| root().join(folder).join(path).exists();
                let is_missing = match is_from_root(path) {
                    true => !exists_in(&""),
                    false => page.name() == "ARCHITECTURE.md" && !paths.iter().any(exists_in),
                };
                faults.extend(is_missing.then(|| format!("{}: no {path}", page.name())));
            }
        }
    }
    assert_none(faults);
}
