//! Keeps the tables of docs/reference/options.md equal to the option table.

use std::fmt::Write;

use super::table::SECTIONS;

/// The page is written by hand down to this line.
const MARK: &str = "<!-- The rest is generated: BUNDLE_UPDATE=1 cargo test --lib options -->\n";

fn tables() -> String {
    let mut page = String::new();
    for (heading, specs) in SECTIONS {
        let columns = "| option | type | range | default | in mid-run | meaning |\n|---|---|---|---|---|---|";
        writeln!(page, "\n## {heading}\n\n{columns}").unwrap();
        for info in specs.iter().map(|spec| spec.info()) {
            let cells: [&str; 6] = [
                &format!("`{}`", info.name),
                info.kind,
                &info.range,
                if info.default.is_empty() { "none" } else { &info.default },
                if info.changes_in_run { "yes" } else { "no" },
                &info.description.replace('|', "\\|"),
            ];
            writeln!(page, "| {} |", cells.join(" | ")).unwrap();
        }
    }
    page
}

#[test]
fn the_reference_page_is_current() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/docs/reference/options.md");
    let page = std::fs::read_to_string(path).unwrap().replace("\r\n", "\n");
    let (introduction, generated) = page.split_once(MARK).unwrap();
    if std::env::var_os("BUNDLE_UPDATE").is_some() {
        std::fs::write(path, [introduction, MARK, &tables()].concat()).unwrap();
    } else {
        assert!(generated == tables(), "docs/reference/options.md is stale. {MARK}");
    }
}
