//! Named streams, and the draws that fill an array.

use super::scope::{Dimension, Role, Type, Variable};
use super::{Feature, Generator};

impl Generator {
    /// There are few names, so that places far apart share a stream.
    fn stream_name(&mut self) -> &'static str {
        self.note(Feature::Stream);
        self.pick(&["\"a\"", "\"a\"", "\"b\"", "\"søvn 2\""])
    }

    pub fn in_stream(&mut self, ty: Type, depth: u32) -> String {
        let outer = std::mem::replace(&mut self.is_in_stream, true);
        self.note_if(outer, Feature::StreamInStream);
        let value = if self.chance(0.3) { self.call(Some(ty), depth) } else { None };
        self.note_if(value.is_some(), Feature::CallInStream);
        let value = value.unwrap_or_else(|| self.expression(ty, depth + u32::from(!outer)));
        self.is_in_stream = outer;
        format!("stream({}, {value})", self.stream_name())
    }

    /// Ends a call as a statement, which now and then has a stream of its own.
    pub fn call_statement(&mut self, call: &str) {
        if self.powers.draws && self.chance(0.25) {
            self.note(Feature::CallInStream);
            put!(self, "stream({}, {call});", self.stream_name());
        } else {
            put!(self, "{call};");
        }
    }

    pub fn fill_by_drawing(&mut self, _: u32) {
        let (ty, feature, work, forms): (_, _, _, &[&str]) = match self.rng.u32(..3) {
            0 => (Type::Float, Feature::Dirichlet, 3000.0, &["dirichlet(few, @)", "dirichlet(@, @)"]),
            1 => (Type::Int, Feature::Multinomial, 1500.0, &["multinomial(abs(# % 90), few, @)"]),
            _ => (
                Type::Float,
                Feature::Multinormal,
                2000.0,
                &["multinormal(few, spread, @)", "multinormal(@, spread, @)"],
            ),
        };
        let out = Variable { name: self.name("v"), ty, dimensions: vec![Dimension::Fixed(3)], role: Role::Local };
        let start =
            if ty == Type::Int { "{4, 5, 6}".into() } else { self.fill("{#, 0.0, 30.0 * #}", |it| it.fraction(0)) };
        put!(self, "{} = {start};", out.declaration());
        let call = self.with(forms, Type::Int, 0).replace('@', &out.name);
        self.call_statement(&call);
        let element = self.element(&out);
        self.consume(ty, &element);
        self.variables.push(out);
        self.charge(work);
        self.note(feature);
    }
}
