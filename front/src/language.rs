//! The source languages, and the files that each claims.

use crate::source::FileId;
use crate::tree::Program;
use crate::{Purpose, Workspace};
use std::path::Path;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Language {
    Siml,
    Kal,
    Def,
    While,
    Kil,
    /// It can only be checked. `Workspace::grammar` has one translate a program.
    Grammar,
}

impl Language {
    pub const ALL: [Language; 6] =
        [Language::Siml, Language::Kal, Language::Def, Language::While, Language::Kil, Language::Grammar];

    pub fn name(self) -> &'static str {
        match self {
            Language::Siml => "siml",
            Language::Kal => "kal",
            Language::Def => "def",
            Language::While => "while",
            Language::Kil => "kil",
            Language::Grammar => "sg",
        }
    }

    fn endings(self) -> &'static [&'static str] {
        match self {
            Language::Siml => &["scenario", "model", "siml"],
            Language::Kal => &["kal", "kll"],
            Language::Def => &["def"],
            Language::While => &["while", "w"],
            Language::Kil => &["kil"],
            Language::Grammar => &["sg"],
        }
    }

    pub fn claiming(path: &Path) -> Option<Self> {
        let ending = path.extension()?;
        Self::ALL.into_iter().find(|language| language.endings().iter().any(|own| ending.eq_ignore_ascii_case(own)))
    }

    pub fn of(path: &Path) -> Self {
        Self::claiming(path).unwrap_or(Language::Siml)
    }

    pub(crate) fn check(self, workspace: &mut Workspace, root: FileId, purpose: Purpose) -> Program {
        match self {
            Language::Siml => crate::siml::check(workspace, root, purpose),
            Language::Kal => crate::kal::check(workspace, root, purpose),
            Language::Def => crate::def::check(workspace, root),
            Language::While => crate::while_language::check(workspace, root),
            Language::Kil => crate::kil::check(workspace, root),
            Language::Grammar => crate::grammar::check(workspace, root),
        }
    }
}
