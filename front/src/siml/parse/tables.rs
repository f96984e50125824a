//! What follows `from`: a table's name, and the clauses that say how to read it.

use super::expressions::{expression, prefixed};
use super::items::{file_name, quoted};
use crate::diagnostic::Diagnostic;
use crate::siml::ast::{Expr, Table};
use crate::syntax::{Cursor, Kind, Name, Parsed};

pub fn table(p: &mut Cursor) -> Parsed<Box<Table>> {
    let mut table =
        Table { file: file_name(p)?, keys: Vec::new(), filters: Vec::new(), headers: Vec::new(), otherwise: None };
    // A comma may also begin the next variable of the definition, which would be an array or have a value.
    let mut goes_on = p.eat_word("by");
    while goes_on {
        table.keys.push(column(p)?);
        goes_on = !matches!(p.kind_ahead(2), Kind::Fixed("[" | "=")) && p.eat(",");
    }
    goes_on = p.eat_word("where");
    while goes_on {
        table.filters.push(filter(p)?);
        goes_on = p.eat("&&");
    }
    if !table.filters.is_empty() && p.at("||") {
        return Err(p.fail(Diagnostic::error(p.span(), "a table's `where` joins its conditions by `&&` alone")));
    }
    goes_on = p.eat_word("with");
    while goes_on {
        let name = p.name("the name that a header is for")?;
        p.expect("=")?;
        table.headers.push((name, quoted(p, "the header")?));
        goes_on = matches!(p.kind_ahead(3), Kind::Quoted(_)) && p.eat(",");
    }
    table.otherwise = p.eat("else").then(|| expression(p)).transpose()?;
    if ["by", "where", "with"].iter().any(|word| p.at_word(word)) {
        let error = Diagnostic::error(p.span(), format!("`{}` is out of its place", p.text(p.span())));
        return Err(
            p.fail(error.help("the clauses come in the order `by`, `where`, `with`, `else`, each at most once"))
        );
    }
    Ok(Box::new(table))
}

fn column(p: &mut Cursor) -> Parsed<Name> {
    if let Kind::Quoted(_) = p.kind() {
        let help = format!("give it a name here, and its header after `with`: `with name = {}`", p.text(p.span()));
        return Err(p.fail(p.expectation("a column's name").help(help)));
    }
    p.name("a column's name")
}

fn filter(p: &mut Cursor) -> Parsed<(Name, Expr)> {
    let name = column(p)?;
    if !p.eat("==") {
        return Err(p.fail(p.expectation("`==`").note("a table's `where` keeps the rows whose cells equal literals")));
    }
    Ok((name, prefixed(p)?))
}
