//! The source languages, and the files that each claims.

use crate::source::FileId;
use crate::tree::Program;
use crate::{Purpose, Workspace};
use std::path::Path;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Language {
    Siml,
}

impl Language {
    pub const ALL: [Language; 1] = [Language::Siml];

    pub fn name(self) -> &'static str {
        match self {
            Language::Siml => "siml",
        }
    }

    fn endings(self) -> &'static [&'static str] {
        match self {
            Language::Siml => &["scenario", "model", "siml"],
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
        }
    }
}
