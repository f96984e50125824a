//! The model that is served.

use super::wire;
use crate::error::Error;
use clap::{Args, Command, FromArgMatches};
use serde_json::{Value, json};
use simc_abi::{Axis, Form, Interface, Parameter, ValueType};
use simc_driver::formats::{FORMATS, stream};
use simc_driver::{Checked, Loaded, Snapshot, engines};
use simc_front::diagnostic::{Class, render};
use simc_front::{Language, Purpose};
use simc_runtime::native::Compiled;
use simc_runtime::{Engine, Failure, Formats, RunOptions};
use std::path::{Path, PathBuf};
use std::sync::Arc;

const LEVEL: u8 = 2;

pub struct Model {
    origin: Origin,
    own: Build,
    /// The last one with other tables, which a loop will ask for again.
    other: Option<(Vec<String>, Build)>,
    options: Command,
}

struct Origin {
    file: PathBuf,
    search_path: Vec<PathBuf>,
    files: Arc<Snapshot>,
}

struct Build {
    loaded: Loaded,
    code: Arc<Compiled>,
}

fn texts(list: &Value) -> impl Iterator<Item = &str> {
    list.as_array().into_iter().flatten().filter_map(Value::as_str)
}

impl Origin {
    fn load(&self, tables: &[String], diagnostics: &mut Vec<Value>) -> Result<Loaded, Error> {
        let (mut workspace, replacements) = (simc_driver::workspace(), simc_runtime::replacements(tables)?);
        let fresh = replacements.iter().map(|(_, file)| Path::new(simc_table::split_sheet(file).0));
        workspace.loader.files =
            if tables.is_empty() { self.files.clone() } else { Arc::new(self.files.without(fresh)) };
        workspace.loader.search_path = self.search_path.clone();
        workspace.loader.replacements = replacements;
        // The program's own warnings were given when it was opened.
        workspace
            .diagnostics
            .silenced
            .extend(Class::ALL.iter().filter(|&&it| it != Class::Table && !tables.is_empty()));
        let Checked { diagnostics: found, sources, loaded } =
            simc_driver::check(workspace, &self.file, Language::of(&self.file), Purpose::Run, &Arc::default());
        diagnostics.extend(found.iter().map(|diagnostic| {
            let mut fields = render::json(diagnostic, &sources);
            fields["text"] = render::human(diagnostic, &sources, false).into();
            fields
        }));
        loaded
    }
}

impl Build {
    fn of(loaded: Loaded) -> Result<Self, Error> {
        Ok(Build { code: engines::auto(&loaded, LEVEL, false)?, loaded })
    }
}

impl Model {
    /// The payload is the program's text, a snapshot that `describe` gave, or nothing.
    pub fn open(request: &Value, payload: Vec<u8>, diagnostics: &mut Vec<Value>) -> Result<Self, Error> {
        let file = PathBuf::from(request["file"].as_str().unwrap_or_default());
        let files = match request["payload"].as_str() {
            Some("source") => Snapshot::of_text(&file, payload),
            Some("snapshot") => {
                Snapshot::from_bytes(&payload).map_err(|error| Failure::io("restore the model", error))?
            }
            _ => Snapshot::default(),
        };
        let origin =
            Origin { file, search_path: texts(&request["include"]).map(Into::into).collect(), files: files.into() };
        let loaded = origin.load(&[], diagnostics)?;
        if loaded.program.form != Form::Scenario {
            return Err(Error::usage("only a Siml program is a model; run any other with the command `simc run`"));
        }
        let options = Command::new("run").no_binary_name(true).args_override_self(true);
        Ok(Model { origin, own: Build::of(loaded)?, other: None, options: RunOptions::augment_args(options) })
    }

    pub fn describe(&self) -> Result<(Value, Vec<u8>), Error> {
        let interface = self.own.code.interface();
        let description = json!({
            "digest": interface.digest,
            "parameters": Vec::from_iter(interface.parameters.iter().map(|it| describe_parameter(it, interface))),
            "tables": Vec::from_iter(interface.tables.iter().map(|table| &table.name)),
        });
        Ok((description, self.origin.files.to_bytes().map_err(|error| Failure::io("store the model", error))?))
    }

    /// Without an output file, the results are sent.
    pub fn run(&mut self, request: &Value, diagnostics: &mut Vec<Value>) -> Result<(), Error> {
        let matches = self.options.try_get_matches_from_mut(texts(&request["arguments"]));
        let options = matches.and_then(|it| RunOptions::from_arg_matches(&it)).map_err(|error| {
            let message = error.to_string();
            Error::usage(message.split("\n\n").next().unwrap_or_default().trim_start_matches("error: "))
        })?;
        let build = self.build_with(&options.table, diagnostics)?;
        options.output.iter().try_for_each(|output| build.loaded.check_output(output))?;
        let encode = |_, schema| {
            stream(schema, |message, earlier| wire::send(&json!({ "kind": "arrow", "earlier": earlier }), message))
        };
        let formats = if options.output.is_some() { FORMATS } else { Formats { encode: &encode, ..FORMATS } };
        simc_runtime::run(&*build.code, &options, Some(formats))?;
        Ok(())
    }

    fn build_with(&mut self, tables: &[String], diagnostics: &mut Vec<Value>) -> Result<&Build, Error> {
        if tables.is_empty() {
            return Ok(&self.own);
        }
        let loaded = self.origin.load(tables, diagnostics)?;
        let digests = loaded.program.interface(&loaded.sources).tables.into_iter().map(|table| table.digest).collect();
        let build = match self.other.take() {
            Some((known, Build { code, .. })) if known == digests => Build { code, loaded },
            _ => Build::of(loaded)?,
        };
        Ok(&self.other.insert((digests, build)).1)
    }
}

fn describe_parameter(Parameter { variable, default, .. }: &Parameter, interface: &Interface) -> Value {
    let values = |ty| if let ValueType::Enum(id) = ty { Some(&interface.enums[id as usize].values) } else { None };
    let dimension = |axis: &Axis| values(axis.index_type).map_or(json!(axis.length), |names| json!(names));
    json!({
        "name": variable.name,
        "type": variable.ty.name(&interface.enums),
        "default": default,
        "values": values(variable.ty),
        "dimensions": Vec::from_iter(variable.axes.iter().map(dimension)),
    })
}
