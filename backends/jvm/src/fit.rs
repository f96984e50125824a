//! Splits each function whose method would be too long for HotSpot, which only interprets such a one.

use crate::pool::Pool;
use crate::{Functions, Links, link, method};
use simc_ir::{Function, FunctionId, Module};

/// HotSpot's `HugeMethodLimit`.
const MOST_BYTES: usize = 8_000;
/// The sizes of piece to try. HotSpot inlines only until a method has `MOST_BYTES`, so the first leaves room for `Ops`.
const WEIGHTS: [usize; 3] = [800, 400, 200];

/// The module's functions, and the pieces of those that are split. One that no split helps stays as it is.
pub fn fit(module: &Module) -> Functions {
    let mut functions = module.functions.clone();
    let mut ruler = Ruler { module, links: Links::new() };
    for (&id, function) in &module.functions {
        ruler.meet(id, function);
    }
    for (&id, function) in &module.functions {
        if ruler.fits(function) {
            continue;
        }
        let first_free = FunctionId::from_u32(functions.last_key_value().map_or(0, |(last, _)| last.as_u32() + 1));
        let pieces = WEIGHTS.into_iter().find_map(|weight| {
            let pieces = simc_ir::split(id, function, first_free, weight)?;
            for (id, piece) in &pieces {
                ruler.meet(*id, piece);
            }
            pieces.iter().all(|(_, piece)| ruler.fits(piece)).then_some(pieces)
        });
        functions.extend(pieces.unwrap_or_default());
    }
    functions
}

/// Measures by translating. A method's length does not depend on its class, or on that of what it calls.
struct Ruler<'a> {
    module: &'a Module,
    links: Links,
}

impl Ruler<'_> {
    fn meet(&mut self, id: FunctionId, callee: &Function) {
        self.links.insert(id, link(String::new(), id, callee));
    }

    fn fits(&self, function: &Function) -> bool {
        let code = method::translate(self.module, function, &self.links, &mut Pool::default());
        code.is_ok_and(|code| code.length <= MOST_BYTES)
    }
}
