//! Values of the form `name(arguments)`.

use crate::model::keys::{choose, stem};
use crate::model::suggest::quote;
use crate::model::tree::split_commas;
use crate::{Error, Result};

/// One of several forms, such as `gated` or `limited(K)`, with its arguments.
pub struct Call<'a> {
    /// The form as it is listed.
    pub form: &'static str,
    pub arguments: Vec<&'a str>,
}

impl<'a> Call<'a> {
    /// Reads one of `forms`. A form that ends in `…)` takes one argument or more.
    pub fn parse(text: &'a str, forms: &[&'static str]) -> Result<Self> {
        let (name, arguments) = match text.trim().split_once('(') {
            Some((name, rest)) => {
                let unclosed = || Error::new(format!("{} does not end with `)`", quote(text)));
                (name, split_commas(rest.strip_suffix(')').ok_or_else(unclosed)?))
            }
            None => (text, Vec::new()),
        };
        let form = choose(name, forms)?;
        let wanted = form.matches(['(', ',']).count();
        if if form.ends_with("…)") { arguments.is_empty() } else { arguments.len() != wanted } {
            return Err(Error::new(format!("{} has the wrong number of arguments", quote(text)))
                .with_help(format!("the form is `{form}`")));
        }
        Ok(Self { form, arguments })
    }

    pub fn name(&self) -> &'static str {
        stem(self.form)
    }
}
