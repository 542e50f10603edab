//! Each relative link names a file that exists, and a heading that it has.

use std::fs;

use crate::pages;

/// The lines outside fenced code.
fn prose(page: &str) -> impl Iterator<Item = &str> {
    page.split("```").step_by(2).flat_map(str::lines)
}

fn targets(line: &str) -> impl Iterator<Item = &str> {
    line.split("](")
        .skip(1)
        .filter_map(|rest| rest.split(')').next())
}

/// The anchor that GitHub gives the line, if it is a heading.
fn anchor(line: &str) -> Option<String> {
    let title = line.strip_prefix('#')?.trim_start_matches(['#', ' ']);
    let title = title.replace(|c: char| !c.is_alphanumeric() && !" -_".contains(c), "");
    Some(title.replace(' ', "-").to_lowercase())
}

#[test]
fn every_link_leads_somewhere() {
    let mut count = 0;
    for (path, page) in pages() {
        let links = prose(&page).flat_map(targets);
        for link in links.filter(|link| !link.contains("://")) {
            let (file, heading) = link.split_once('#').unwrap_or((link, ""));
            let target = match file {
                "" => path.clone(),
                _ => path.with_file_name(file),
            };
            assert!(target.exists(), "{path:?} links to {link}");
            if !heading.is_empty() {
                let text = fs::read_to_string(target).unwrap();
                let has_heading = prose(&text).filter_map(anchor).any(|it| it == heading);
                assert!(has_heading, "{path:?} links to {link}");
            }
            count += 1;
        }
    }
    assert!(count > 0);
}
