//! Definitions, declarations, imports and `create`.

use super::expressions::{birth, expression, pair};
use super::statements::block;
use super::tables::table;
use crate::diagnostic::Diagnostic;
use crate::siml::ast::*;
use crate::syntax::{Cursor, Kind, Name, Parsed};
use crate::tree::Turns;

pub const STARTERS: &[&str] =
    &["import", "extern", "const", "int", "float", "bool", "void", "enum", "type", "watched", "create"];

pub fn item(p: &mut Cursor) -> Parsed<Item> {
    if p.eat("import") {
        let file = file_name(p)?;
        p.expect_semicolon()?;
        Ok(Item::Import(file))
    } else if p.eat("create") {
        create(p).map(Item::Create)
    } else if p.at("type") || at_turns(p) {
        object_type(p).map(Item::Type)
    } else if at_space(p) {
        space(p).map(Item::Space)
    } else if p.kind_ahead(1) == Kind::Fixed("{") && p.eat_word("setup") {
        Ok(Item::Setup(p.previous, block(p)?))
    } else {
        definition(p)
    }
}

fn at_turns(p: &Cursor) -> bool {
    (p.at_word("shuffled") || p.at_word("simultaneous")) && p.kind_ahead(1) == Kind::Fixed("type")
}

fn object_type(p: &mut Cursor) -> Parsed<ObjectType> {
    let turns = if p.eat_word("shuffled") {
        Turns::Shuffled
    } else if p.eat_word("simultaneous") {
        Turns::Simultaneous
    } else {
        Turns::ById
    };
    p.expect("type")?;
    let name = p.name("a name for the type")?;
    let space = if p.eat_word("in") { Some(p.name("a grid or a plane")?) } else { None };
    let items = p.nested(|p| p.block(STARTERS, type_item))?;
    p.eat(";");
    Ok(ObjectType { name, turns, space, items: items.into_iter().map(|item| item.unwrap_or(Item::Broken)).collect() })
}

/// `grid town(size, size)`, and not a function that gives a value of an enum called `grid`.
fn at_space(p: &Cursor) -> bool {
    let has_parameters = matches!(
        (p.kind_ahead(3), p.kind_ahead(4)),
        (Kind::Fixed(")" | "const" | "int" | "float" | "bool"), _) | (Kind::Name, Kind::Name | Kind::Fixed("const"))
    );
    (p.at_word("grid") || p.at_word("plane"))
        && (p.kind_ahead(1), p.kind_ahead(2)) == (Kind::Name, Kind::Fixed("("))
        && !has_parameters
}

fn space(p: &mut Cursor) -> Parsed<Space> {
    let is_grid = p.at_word("grid");
    p.advance();
    let (name, lengths) = (p.name("a name for the space")?, pair(p)?);
    let wraps = p.eat_word("wraps");
    p.expect_semicolon()?;
    Ok(Space { name, is_grid, wraps, lengths })
}

fn type_item(p: &mut Cursor) -> Parsed<Item> {
    if p.at_any(&["import", "extern", "create", "type"]) || at_turns(p) || at_space(p) {
        let error = Diagnostic::error(p.span(), format!("`{}` cannot stand inside a type", p.text(p.span())));
        return Err(p.fail(error.help("move it out, or add the `}` that ends the type")));
    }
    definition(p)
}

pub fn file_name(p: &mut Cursor) -> Parsed<Name> {
    quoted(p, "a file's name")
}

pub fn quoted(p: &mut Cursor, what: &str) -> Parsed<Name> {
    if p.kind() != Kind::Quoted('"') {
        return Err(p.expected(&format!("{what} between `\"` marks")));
    }
    let span = p.advance();
    Ok(Name { text: p.text(span).trim_matches('"').into(), span })
}

fn create(p: &mut Cursor) -> Parsed<Create> {
    let create = if (p.kind(), p.kind_ahead(1)) == (Kind::Name, Kind::Name) {
        let ty = p.name("a type")?;
        if !p.eat_word("from") {
            return Err(p.expected("`of` or `from`"));
        }
        Create { ty, objects: Objects::Table(table(p)?) }
    } else {
        let count = expression(p)?;
        if !p.eat("of") {
            return Err(p.fail(p.expectation("`of`").help("write `create COUNT of Type();`")));
        }
        let Birth { ty, arguments, .. } = birth(p, count.span)?;
        Create { ty, objects: Objects::Counted(count, arguments) }
    };
    p.expect_semicolon()?;
    Ok(create)
}

fn definition(p: &mut Cursor) -> Parsed<Item> {
    if p.eat("enum") {
        return enumeration(p).map(Item::Enum);
    }
    if !at_definition(p) && !p.at("extern") {
        let error = p.expectation("a definition");
        return Err(p.fail(match p.kind() {
            Kind::Fixed(";") => error.help("remove this `;`"),
            Kind::Name if p.kind_ahead(1) == Kind::Fixed("(") => {
                error.help("a function or constructor begins with its result's type, or `void`")
            }
            _ => error.note("statements belong inside functions"),
        }));
    }
    let external = p.eat("extern");
    let qualifier = p.span();
    let head = head(p, external)?;
    if p.kind_ahead(1) != Kind::Fixed("(") {
        return variables(p, head).map(Item::Variables);
    }
    if head.constant || head.watched.is_some() {
        p.report(Diagnostic::error(qualifier, "only variables can be `const` or `watched`"));
    }
    function(p, head.ty, external).map(Item::Function)
}

fn enumeration(p: &mut Cursor) -> Parsed<Enum> {
    let name = p.name("a name for the enum")?;
    p.expect("{")?;
    let mut values = Vec::new();
    let listed = p.list("}", |p| p.name("a name for the value").map(|value| values.push(value)));
    if listed.is_err() {
        while !p.at_end() && !p.at_any(STARTERS) && !p.eat("}") {
            if p.kind() == Kind::Name { values.push(p.name("a value")?) } else { _ = p.advance() }
        }
    } else if values.is_empty() {
        p.report(Diagnostic::error(name.span, "an enum needs at least one value"));
    }
    p.eat(";");
    Ok(Enum { name, values })
}

pub fn at_definition(p: &Cursor) -> bool {
    p.at_any(&["const", "watched", "int", "float", "bool", "void"])
        || p.kind() == Kind::Name && matches!(p.kind_ahead(1), Kind::Name | Kind::Fixed("const"))
        || at_set(p)
}

fn at_set(p: &Cursor) -> bool {
    p.at_word("set") && p.kind_ahead(1) == Kind::Fixed("of")
}

/// All that comes before the first name of a definition.
pub fn head(p: &mut Cursor, external: bool) -> Parsed<Variables> {
    let mut constant = p.eat("const");
    let watched = p.eat("watched").then_some(p.previous);
    constant = constant || p.eat("const");
    let ty = if p.eat("int") {
        TypeName::Int
    } else if p.eat("float") {
        TypeName::Float
    } else if p.eat("bool") {
        TypeName::Bool
    } else if p.eat("void") {
        TypeName::Void(p.previous)
    } else if at_set(p) && p.eat_word("set") && p.eat("of") {
        TypeName::Set(p.name("a type")?)
    } else {
        TypeName::Named(p.name("a type")?)
    };
    constant = constant || p.eat("const");
    Ok(Variables { external, watched, constant, ty, declarators: Vec::new() })
}

/// After an error in an initialiser the variable is still defined, so that its uses raise no more.
pub fn variables(p: &mut Cursor, mut variables: Variables) -> Parsed<Variables> {
    loop {
        let name = p.name("a name for the variable")?;
        let mut declarator = Declarator { name, dimensions: dimensions(p)?, initialiser: None };
        let start = p.span();
        let rest = initialiser(p).and_then(|initialiser| {
            declarator.initialiser = initialiser;
            if p.eat(",") { Ok(true) } else { p.expect_semicolon().map(|()| false) }
        });
        if rest.is_err() {
            declarator.initialiser = Some(Initialiser::Value(Expr { kind: ExprKind::Broken, span: start }));
            p.skip_item(STARTERS, start);
        } else if variables.external && declarator.initialiser.is_some() {
            let error = Diagnostic::error(start, "an `extern` declaration cannot have an initialiser");
            p.report(error.help("remove `extern` to define the variable here"));
        }
        variables.declarators.push(declarator);
        if !matches!(rest, Ok(true)) {
            return Ok(variables);
        }
    }
}

fn dimensions(p: &mut Cursor) -> Parsed<Vec<Dimension>> {
    let mut dimensions = Vec::new();
    while p.eat("[") {
        let open = p.previous;
        let length = if p.at("]") { None } else { Some(expression(p)?) };
        dimensions.push(Dimension { length, span: open.to(p.expect("]")?) });
    }
    Ok(dimensions)
}

fn initialiser(p: &mut Cursor) -> Parsed<Option<Initialiser>> {
    if p.eat("=") {
        value_or_list(p).map(Some)
    } else if matches!(p.kind_ahead(1), Kind::Quoted(_) | Kind::Invalid) && p.eat_word("from") {
        Ok(Some(Initialiser::Table(table(p)?)))
    } else {
        Ok(None)
    }
}

fn value_or_list(p: &mut Cursor) -> Parsed<Initialiser> {
    if !p.eat("{") {
        return expression(p).map(Initialiser::Value);
    }
    let open = p.previous;
    let items = p.nested(|p| p.list("}", value_or_list));
    // The list's `}` must not be taken for the end of the block around it.
    while items.is_err() && !p.at(";") && !p.at_end() {
        p.advance();
    }
    Ok(Initialiser::List(items?, open.to(p.previous)))
}

fn function(p: &mut Cursor, result: TypeName, external: bool) -> Parsed<Function> {
    let name = p.name("a name for the function")?;
    p.expect("(")?;
    let parameters = p.list(")", |p| parameter(p, external)).ok();
    while parameters.is_none() && !p.at_any(&["{", ";", "}"]) && !p.at_end() {
        p.advance();
    }
    if p.at(";") && !external {
        let error = Diagnostic::error(name.span, format!("`{}` has no body", name.text));
        p.fail(error.help("write `extern` before a function that is defined elsewhere"));
    } else if p.at("{") && external {
        let error = Diagnostic::error(p.span(), "an `extern` declaration cannot have a body");
        p.fail(error.help("remove `extern` to define the function here"));
    }
    let body = if p.at(";") || external && !p.at("{") { p.expect_semicolon().map(|()| None)? } else { Some(block(p)?) };
    Ok(Function { result, name, parameters, body })
}

fn parameter(p: &mut Cursor, may_be_nameless: bool) -> Parsed<Parameter> {
    let Variables { watched, constant, ty, .. } = head(p, false)?;
    if let Some(span) = watched {
        p.report(Diagnostic::error(span, "a parameter cannot be `watched`"));
    }
    let name = match p.kind() {
        Kind::Fixed("," | ")" | "[") if may_be_nameless => Name { text: String::new(), span: p.previous },
        _ => p.name("a name for the parameter")?,
    };
    Ok(Parameter { constant, ty, declarator: Declarator { name, dimensions: dimensions(p)?, initialiser: None } })
}
