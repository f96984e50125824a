//! Nested scopes of one name space. A look-up takes the same time at any depth.

use rustc_hash::FxHashMap;

pub(crate) struct Scopes<T> {
    /// Each name's meanings, innermost last, with the depth of their scope.
    meanings: FxHashMap<String, Vec<(usize, T)>>,
    /// The names of each open scope but the outermost.
    open: Vec<Vec<String>>,
}

impl<T> Default for Scopes<T> {
    fn default() -> Self {
        Scopes { meanings: FxHashMap::default(), open: Vec::new() }
    }
}

impl<T: Copy> Scopes<T> {
    pub fn enter(&mut self) {
        self.open.push(Vec::new());
    }

    /// Gives what the scope held.
    pub fn leave(&mut self) -> Vec<(String, T)> {
        let names = self.open.pop().unwrap_or_default().into_iter();
        names.filter_map(|name| self.meanings.get_mut(&name)?.pop().map(|(_, meaning)| (name, meaning))).collect()
    }

    pub fn get(&self, name: &str) -> Option<T> {
        self.meanings.get(name)?.last().map(|&(_, meaning)| meaning)
    }

    /// Refuses a name that the innermost scope already has, and gives its meaning there.
    pub fn define(&mut self, name: &str, meaning: T) -> Result<(), T> {
        let meanings = self.meanings.entry(name.into()).or_default();
        if let Some(&(_, earlier)) = meanings.last().filter(|(depth, _)| *depth == self.open.len()) {
            return Err(earlier);
        }
        meanings.push((self.open.len(), meaning));
        if let Some(names) = self.open.last_mut() {
            names.push(name.into());
        }
        Ok(())
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.meanings.iter().filter(|(_, meanings)| !meanings.is_empty()).map(|(name, _)| name.as_str())
    }
}
