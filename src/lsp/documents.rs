//! The open documents, and what the front end last made of them.

use super::buffers::{Buffer, Buffers, identify, resolve};
use super::positions::{Page, path_of, uri_of};
use crate::cli::CommonOptions;
use serde_json::{Value, json};
use simc_front::diagnostic::{Diagnostic, Severity};
use simc_front::source::{FileId, LoadError, Span};
use simc_front::{Language, Mention, Purpose, Workspace};
use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::sync::Arc;

#[derive(Default)]
pub struct Documents {
    /// The text of each, by its URI.
    open: BTreeMap<String, Arc<str>>,
    /// What `programs` were read from.
    buffers: Arc<Buffers>,
    /// One for each open document that no other imports.
    programs: Vec<Workspace>,
    /// The URIs that have diagnostics on show.
    marked: BTreeSet<String>,
}

fn files_of(program: &Workspace) -> impl Iterator<Item = (FileId, &Path)> {
    program.sources.iter().filter_map(|(id, file)| Some((id, file.path.as_deref()?)))
}

fn unreadable(error: &LoadError) -> Value {
    let start = json!({ "line": 0, "character": 0 });
    let message = format!("cannot read this file: {error}");
    json!({ "range": { "start": start, "end": start }, "severity": 1, "source": "simc", "message": message })
}

impl Documents {
    /// With no text, closes it.
    pub fn set(&mut self, uri: &str, text: Option<&str>) {
        match text {
            Some(text) => self.open.insert(uri.into(), text.into()),
            None => self.open.remove(uri),
        };
    }

    /// Gives all the diagnostics of each file that is open, has some, or had some.
    pub fn check(&mut self, options: &CommonOptions) -> BTreeMap<String, Vec<Value>> {
        self.buffers = Arc::new(Buffers::new(&self.open));
        let uris = self.marked.iter().chain(self.open.keys());
        let mut published: BTreeMap<_, Vec<_>> = uris.map(|uri| (uri.clone(), Vec::new())).collect();
        let mut programs = Vec::new();
        for buffer in &self.buffers.0 {
            match self.check_from(&buffer.path, options) {
                Ok(program) => programs.push((&buffer.uri, program)),
                Err(error) => _ = published.insert(buffer.uri.clone(), vec![unreadable(&error)]),
            }
        }
        // An imported file may rest on what its importer defines, so it is judged there and not alone.
        programs.sort_by_key(|(_, program)| std::cmp::Reverse(program.sources.iter().count()));
        let mut covered = BTreeSet::new();
        programs.retain(|(uri, program)| {
            let is_root = !covered.contains(uri);
            covered.extend(files_of(program).filter_map(|(_, path)| Some(&self.buffers.at(path)?.uri)));
            is_root
        });
        self.programs = programs.into_iter().map(|(_, program)| program).collect();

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

    fn check_from(&self, path: &Path, options: &CommonOptions) -> Result<Workspace, LoadError> {
        let mut workspace = crate::load::workspace(options);
        workspace.mentions = Some(Vec::new());
        workspace.loader.files = self.buffers.clone();
        workspace.check(path, options.language_of(path), Purpose::Check)?;
        Ok(workspace)
    }

    fn buffer(&self, program: &Workspace, file: FileId) -> Option<&Buffer> {
        self.buffers.at(program.sources[file].path.as_ref()?)
    }

    fn uri(&self, program: &Workspace, span: Span) -> Option<String> {
        let path = program.sources[span.file].path.as_ref()?;
        Some(self.buffers.at(path).map_or_else(|| uri_of(&resolve(path)), |buffer| buffer.uri.clone()))
    }

    fn page<'a>(&self, program: &'a Workspace, file: FileId) -> Page<'a> {
        Page::new(&program.sources[file], self.buffer(program, file).map_or("", |buffer| &buffer.text))
    }

    fn range(&self, program: &Workspace, span: Span) -> Value {
        self.page(program, span.file).range(span)
    }

    fn location(&self, program: &Workspace, span: Span) -> Option<Value> {
        Some(json!({ "uri": self.uri(program, span)?, "range": self.range(program, span) }))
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
            "range": self.range(program, diagnostic.span),
            "severity": if diagnostic.severity == Severity::Error { 1 } else { 2 },
            "source": "simc",
            "message": lines.join("\n"),
            "relatedInformation": related.collect::<Vec<_>>(),
        });
        diagnostic.class.into_iter().for_each(|class| converted["code"] = class.name().into());
        converted
    }

    fn mention_at(&self, uri: &str, position: &Value) -> Option<(&Workspace, &Mention)> {
        let wanted = identify(&path_of(uri));
        self.programs.iter().find_map(|program| {
            let (file, _) = files_of(program).find(|(_, path)| identify(path) == wanted)?;
            let offset = self.page(program, file).offset(position)?;
            let holds = |mention: &&Mention| {
                mention.span.file == file && (mention.span.start..=mention.span.end).contains(&offset)
            };
            Some((program, program.mentions.iter().flatten().rfind(holds)?))
        })
    }

    /// One edit that replaces the whole text, or none. Nothing at all if it cannot be formatted.
    pub fn formatting(&self, uri: &str) -> Option<Value> {
        let (path, mut workspace) = (path_of(uri), Workspace::default());
        workspace.loader.files = self.buffers.clone();
        let [old, new] = workspace.format_file(&path).ok().filter(|_| Language::of(&path) == Language::Siml)??;
        let (file, source) = workspace.sources.iter().next()?;
        let mut whole = self.range(&workspace, Span::new(file, 0..source.text.len()));
        whole["start"]["character"] = 0.into();
        let edit = json!({ "range": whole, "newText": String::from_utf8_lossy(&new) });
        Some(if old == new { json!([]) } else { json!([edit]) })
    }

    pub fn hover(&self, uri: &str, position: &Value) -> Option<Value> {
        let (program, Mention { span, description, .. }) = self.mention_at(uri, position)?;
        let contents = json!({ "kind": "markdown", "value": format!("```siml\n{description}\n```") });
        Some(json!({ "contents": contents, "range": self.range(program, *span) }))
    }

    pub fn definition(&self, uri: &str, position: &Value) -> Option<Value> {
        let (program, mention) = self.mention_at(uri, position)?;
        self.location(program, mention.definition?)
    }
}
