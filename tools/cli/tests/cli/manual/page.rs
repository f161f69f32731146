//! As much of Markdown as the manual uses.

use std::fs;
use std::path::{Path, PathBuf};

use super::{files, root};

pub struct Page {
    pub path: PathBuf,
    text: String,
}

impl Page {
    pub fn at(path: impl AsRef<Path>) -> Self {
        let path = root().join(path);
        Self { text: fs::read_to_string(&path).unwrap(), path }
    }

    pub fn all_in(folder: &str) -> Vec<Self> {
        files(folder, "md").into_iter().map(Self::at).collect()
    }

    pub fn name(&self) -> String {
        self.path.strip_prefix(root()).unwrap().display().to_string()
    }

    /// All but the blocks of code.
    pub fn prose(&self) -> String {
        self.text.split("```").step_by(2).collect()
    }

    /// The blocks of shell commands.
    pub fn scripts(&self) -> impl Iterator<Item = &str> {
        self.text.split("```").skip(1).step_by(2).filter_map(|block| block.strip_prefix("sh\n"))
    }

    /// The prose under a second-level heading.
    pub fn section(&self, heading: &str) -> Option<String> {
        let (prose, heading) = (self.prose(), format!("{heading}\n"));
        prose.split("\n## ").find_map(|it| it.strip_prefix(&heading)).map(str::to_owned)
    }

    /// Each heading, as GitHub spells it in a link.
    pub fn anchors(&self) -> Vec<String> {
        let anchor = |line: &str| {
            let title = line.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
            title.replace(|c: char| !c.is_alphanumeric() && !matches!(c, '-' | '_'), "")
        };
        self.prose().lines().filter(|line| line.starts_with('#')).map(anchor).collect()
    }

    /// The file and the anchor of each link in `prose` that stays within the repository.
    pub fn links<'a>(&self, prose: &'a str) -> Vec<(PathBuf, Option<&'a str>)> {
        let targets = prose.split("](").skip(1).filter_map(|rest| rest.split(')').next());
        let resolve = |target: &'a str| {
            let (file, anchor) =
                target.split_once('#').map_or((target, None), |(a, b)| (a, Some(b)));
            let beside = self.path.parent().unwrap().join(file);
            (if file.is_empty() { self.path.clone() } else { beside }, anchor)
        };
        targets.filter(|target| !target.contains("://")).map(resolve).collect()
    }
}

/// What stands between backticks.
pub fn spans(prose: &str) -> impl Iterator<Item = &str> {
    prose.split('`').skip(1).step_by(2)
}

/// The cells of each column in `prose` whose heading ends in one of these words.
pub fn column(prose: &str, headings: &[&str]) -> Vec<String> {
    let cells = |row: &str| -> Vec<String> {
        row.replace("\\|", " ").split('|').map(|cell| cell.trim().to_owned()).collect()
    };
    let is_wanted = |cell: &str| headings.contains(&cell.rsplit(' ').next().unwrap());
    let mut found = Vec::new();
    for table in prose.split("\n\n").map(str::trim).filter(|it| it.starts_with('|')) {
        let rows: Vec<_> = table.lines().map(cells).collect();
        for n in (0..rows[0].len()).filter(|&n| is_wanted(&rows[0][n])) {
            found.extend(rows[2..].iter().map(|row| row[n].clone()));
        }
    }
    found
}
