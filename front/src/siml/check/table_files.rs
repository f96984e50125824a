//! Opening tables, and passing requests to their reader.
//!
//! An array gets its lengths where it is defined, and its values at the end, when all the columns that are read are known.

use super::Checker;
use crate::diagnostic::{Class, Diagnostic};
use crate::source::{FileId, Span, display_name, unreadable};
use crate::syntax::Name;
use crate::tree::*;
use rustc_hash::{FxHashMap, FxHashSet};
use simc_abi::{TableGoal, TableRequest};
use simc_table::{Book, Origin, Problem, Values, split_sheet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub struct OpenBook {
    path: PathBuf,
    /// An index into the program's table files.
    file: usize,
    content: Content,
}

enum Content {
    Sheets {
        book: Book,
        /// For each of its tables.
        sheets: Vec<OpenSheet>,
        /// Whether only the columns of one request were unpacked.
        is_partial: bool,
    },
    /// A large population, read straight from the disk for the `create` at this place.
    Read(Span, Values),
}

#[derive(Default)]
struct OpenSheet {
    source: Option<FileId>,
    /// For each request: where the table is named, and the array or the `create`.
    users: Vec<(Span, Span)>,
}

/// The file that a name in the source leads to.
struct Found {
    path: PathBuf,
    sheet: Option<String>,
    /// As it is named in messages.
    written: String,
    file: usize,
}

impl Checker<'_> {
    /// `user` is the place of the array or the `create`. Gives an array's lengths.
    pub(super) fn ask(&mut self, name: &Name, request: TableRequest, user: Span) -> Option<Vec<u64>> {
        let found = self.find_table(name).map_err(|error| self.report(error)).ok()?;
        match self.ask_in(&found, name.span, &request, user) {
            Ok(lengths) => {
                self.program.tables.uses.insert(user, TableUse { file: found.file, request, lengths: lengths.clone() });
                Some(lengths)
            }
            Err(error) => {
                self.workspace.has_bad_replacement |= self.program.tables.files[found.file].is_replaced;
                self.fail(error)
            }
        }
    }

    fn find_table(&mut self, name: &Name) -> Result<Found, Diagnostic> {
        let (written, sheet) = split_sheet(&name.text);
        let short = written.rsplit(['/', '\\']).next().unwrap_or(written);
        let workspace = &mut *self.workspace;
        let replacement = workspace.loader.replacements.iter().rfind(|(replaced, _)| replaced == short);
        let files = &mut self.program.tables.files;
        let file = files.iter().position(|file| file.name == short).unwrap_or_else(|| {
            workspace.table_names.push(short.into());
            files.push(TableFile {
                name: short.into(),
                sheets: Vec::new(),
                is_replaced: replacement.is_some(),
                paths: FxHashSet::default(),
            });
            files.len() - 1
        });
        let original = workspace.loader.find(written, name.span, &workspace.sources);
        files[file]
            .paths
            .insert(original.as_ref().ok().and_then(|it| it.canonicalize().ok()).unwrap_or(written.into()));
        let Some((_, replacement)) = replacement else {
            return Ok(Found { path: original?, sheet: sheet.map(String::from), written: written.into(), file });
        };
        let (written, own_sheet) = split_sheet(replacement);
        Ok(Found { path: written.into(), sheet: own_sheet.or(sheet).map(String::from), written: written.into(), file })
    }

    fn ask_in(
        &mut self,
        found: &Found,
        named_at: Span,
        request: &TableRequest,
        user: Span,
    ) -> Result<Vec<u64>, Diagnostic> {
        let serves = |open: &OpenBook| match open.content {
            Content::Sheets { is_partial, .. } => !is_partial && open.path == found.path && open.file == found.file,
            Content::Read(reader, _) => reader == user,
        };
        let number = self.books.iter().position(serves).unwrap_or(self.books.len());
        if number == self.books.len() {
            let content =
                self.open(&found.path, request, user).map_err(|error| unreadable(&found.written, named_at, error))?;
            if let Content::Read(..) = content {
                self.workspace.sources.add(
                    display_name(&found.path),
                    Some(found.path.clone()),
                    "".into(),
                    Some(named_at),
                );
            }
            self.books.push(OpenBook { path: found.path.clone(), file: found.file, content });
        }
        let Content::Sheets { book, sheets, .. } = &mut self.books[number].content else { return Ok(Vec::new()) };
        let (enums, sources) = (&self.program.enums, &mut self.workspace.sources);
        let chosen = book.choose(found.sheet.as_deref(), |sheet| sheet.has_columns_for(request, enums));
        let chosen = chosen.map_err(|reason| unreadable(&found.written, named_at, reason))?;
        let (table, sheet) = (&mut book.tables[chosen], &mut sheets[chosen]);
        sheet.source.into_iter().for_each(|source| sources.read_again(source));
        let source = *sheet.source.get_or_insert_with(|| {
            let name = display_name(&found.path) + &table.sheet.name().map_or(String::new(), |name| format!("#{name}"));
            let source = sources.add(name, Some(found.path.clone()), table.sheet.text.clone(), Some(named_at));
            self.program.tables.files[found.file].sheets.push(source);
            source
        });
        let asked = table.ask(request.clone(), enums, self.workspace.loader.threads);
        asked.inspect(|_| sheet.users.push((named_at, user))).map_err(|problem| diagnostic(problem, source, named_at))
    }

    fn open(&self, path: &Path, request: &TableRequest, user: Span) -> Result<Content, String> {
        let loader = &self.workspace.loader;
        if self.workspace.sources.skips_digests
            && let Some(values) = simc_table::read_large_file(path, request, &self.program.enums, loader.threads)
        {
            return Ok(Content::Read(user, values));
        }
        let bytes = loader.read(path, simc_table::MOST_BYTES, false).map_err(|error| error.to_string())?;
        let book = Book::open(bytes, loader.unpack, Some(request))?;
        let is_parquet = book.tables.iter().any(|table| table.sheet.origin == Origin::Parquet);
        let sheets = book.tables.iter().map(|_| OpenSheet::default()).collect();
        Ok(Content::Sheets {
            book,
            sheets,
            is_partial: is_parquet && matches!(request.goal, TableGoal::Population { .. }),
        })
    }

    pub(super) fn forget_table_requests(&mut self) {
        for open in &mut self.books {
            if let Content::Sheets { book, sheets, .. } = &mut open.content {
                book.tables.iter_mut().for_each(|table| table.forget_requests());
                sheets.iter_mut().for_each(|sheet| sheet.users.clear());
            }
        }
    }

    pub(super) fn read_tables(&mut self) {
        let mut filled = FxHashMap::default();
        for OpenBook { file, content, .. } in std::mem::take(&mut self.books) {
            let (book, sheets) = match content {
                Content::Sheets { book, sheets, .. } => (book, sheets),
                Content::Read(user, values) => {
                    filled.insert(user, values);
                    continue;
                }
            };
            for (mut table, OpenSheet { source, users }) in book.tables.into_iter().zip(sheets) {
                let mut said = FxHashSet::default();
                for ((named_at, user), answer) in users.into_iter().zip(table.read(&self.program.enums)) {
                    for problem in answer.problems.into_iter().filter(|problem| said.insert(problem.clone())) {
                        self.report(diagnostic(problem, source.unwrap_or_default(), named_at));
                    }
                    self.workspace.has_bad_replacement |=
                        answer.values.is_none() && self.program.tables.files[file].is_replaced;
                    filled.extend(answer.values.map(|values| (user, values)));
                }
            }
        }
        for global in &mut self.program.globals {
            if let Some(Values { columns, .. }) = filled.remove(&self.program.variables[global.variable].span) {
                global.initialiser = Initialiser::Data(columns.into_iter().next().unwrap_or_default());
            }
        }
        for create in &mut self.program.creates {
            if let Some(Values { columns, ends, objects }) = filled.remove(&create.span) {
                create.count = Expr::int(objects as i64, create.count.span);
                create.arguments = CreateArguments::Table {
                    columns: columns.into_iter().map(Arc::new).collect(),
                    ends: Arc::new(ends),
                };
            }
        }
    }
}

fn diagnostic(problem: Problem, file: FileId, named_at: Span) -> Diagnostic {
    let span = Span::new(file, problem.range);
    let mut diagnostic = if problem.is_error {
        Diagnostic::error(span, problem.message)
    } else {
        Diagnostic::warning(Class::Table, span, problem.message)
    };
    diagnostic.advice.notes.extend(problem.note);
    diagnostic.advice.help.extend(problem.help);
    diagnostic.related(named_at, "the table is named here")
}
