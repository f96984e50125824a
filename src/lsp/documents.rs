//! The open documents, and what the front end last made of them.

use super::positions::{canonical, offset_of, path_of, range_of, uri_of};
use crate::cli::CommonOptions;
use serde_json::{Value, json};
use simc_front::diagnostic::{Diagnostic, Severity};
use simc_front::source::{FileId, Span};
use simc_front::{Language, Mention, Purpose, Workspace};
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

#[derive(Default)]
pub struct Documents {
    /// Each with the editor's own spelling of its URI.
    open: BTreeMap<PathBuf, (String, String)>,
    /// One for each open document that no other imports.
    programs: Vec<Workspace>,
    /// The URIs that have diagnostics on show.
    marked: BTreeSet<String>,
}

fn files_of(program: &Workspace) -> impl Iterator<Item = (FileId, PathBuf)> {
    program.sources.iter().filter_map(|(id, file)| Some((id, canonical(file.path.as_ref()?))))
}

impl Documents {
    /// With no text, closes it.
    pub fn set(&mut self, uri: &str, text: Option<&str>) {
        match text {
            Some(text) => self.open.insert(path_of(uri), (uri.into(), text.into())),
            None => self.open.remove(&path_of(uri)),
        };
    }

    /// Gives all the diagnostics of each file that is open, has some, or had some.
    pub fn check(&mut self, options: &CommonOptions) -> BTreeMap<String, Vec<Value>> {
        let mut programs: Vec<_> = self.open.keys().map(|path| (path, self.check_from(path, options))).collect();
        // An imported file may rest on what its importer defines, so it is judged there and not alone.
        programs.sort_by_key(|(_, program)| std::cmp::Reverse(program.sources.iter().count()));
        let mut covered = BTreeSet::new();
        programs.retain(|(path, program)| {
            let is_root = !covered.contains(*path);
            covered.extend(files_of(program).map(|(_, path)| path));
            is_root
        });
        self.programs = programs.into_iter().map(|(_, program)| program).collect();

        let uris = self.marked.iter().chain(self.open.values().map(|(uri, _)| uri));
        let mut published: BTreeMap<_, Vec<_>> = uris.map(|uri| (uri.clone(), Vec::new())).collect();
        let mut seen = BTreeSet::new();
        for (program, diagnostic) in
            self.programs.iter().flat_map(|it| it.diagnostics.iter().map(move |diagnostic| (it, diagnostic)))
        {
            let (Some(uri), converted) = (self.uri(program, diagnostic.span), self.convert(program, diagnostic)) else {
                continue;
            };
            if seen.insert((uri.clone(), converted.to_string())) {
                published.entry(uri).or_default().push(converted);
            }
        }
        self.marked = published.iter().filter(|(_, list)| !list.is_empty()).map(|(uri, _)| uri.clone()).collect();
        published
    }

    fn check_from(&self, path: &Path, options: &CommonOptions) -> Workspace {
        let mut workspace = crate::load::workspace(options);
        workspace.mentions = Some(Vec::new());
        workspace.loader.overlays = self.open.iter().map(|(path, (_, text))| (path.clone(), text.clone())).collect();
        // The text is the editor's, so reading it cannot fail.
        _ = workspace.check(path, options.language.unwrap_or_else(|| Language::of(path)), Purpose::Check);
        workspace
    }

    fn uri(&self, program: &Workspace, span: Span) -> Option<String> {
        let path = canonical(program.sources[span.file].path.as_ref()?);
        Some(self.open.get(&path).map_or_else(|| uri_of(&path), |(uri, _)| uri.clone()))
    }

    fn location(&self, program: &Workspace, span: Span) -> Option<Value> {
        Some(json!({ "uri": self.uri(program, span)?, "range": range_of(&program.sources[span.file], span) }))
    }

    fn convert(&self, program: &Workspace, diagnostic: &Diagnostic) -> Value {
        let advice = &diagnostic.advice;
        let lines: Vec<_> = [&diagnostic.message]
            .into_iter()
            .chain(&advice.label)
            .chain(&advice.notes)
            .chain(&advice.help)
            .cloned()
            .collect();
        let related = advice
            .related
            .iter()
            .filter_map(|(span, text)| Some(json!({ "location": self.location(program, *span)?, "message": text })));
        let mut converted = json!({
            "range": range_of(&program.sources[diagnostic.span.file], diagnostic.span),
            "severity": if diagnostic.severity == Severity::Error { 1 } else { 2 },
            "source": "simc",
            "message": lines.join("\n"),
            "relatedInformation": related.collect::<Vec<_>>(),
        });
        diagnostic.class.into_iter().for_each(|class| converted["code"] = class.name().into());
        converted
    }

    fn mention_at(&self, uri: &str, position: &Value) -> Option<(&Workspace, &Mention)> {
        let wanted = path_of(uri);
        self.programs.iter().find_map(|program| {
            let (file, _) = files_of(program).find(|(_, path)| *path == wanted)?;
            let offset = offset_of(&program.sources[file], position)?;
            let holds = |mention: &&Mention| {
                mention.span.file == file && (mention.span.start..=mention.span.end).contains(&offset)
            };
            Some((program, program.mentions.iter().flatten().rfind(holds)?))
        })
    }

    pub fn hover(&self, uri: &str, position: &Value) -> Option<Value> {
        let (program, Mention { span, description, .. }) = self.mention_at(uri, position)?;
        let contents = json!({ "kind": "markdown", "value": format!("```siml\n{description}\n```") });
        Some(json!({ "contents": contents, "range": range_of(&program.sources[span.file], *span) }))
    }

    pub fn definition(&self, uri: &str, position: &Value) -> Option<Value> {
        let (program, mention) = self.mention_at(uri, position)?;
        self.location(program, mention.definition?)
    }
}
