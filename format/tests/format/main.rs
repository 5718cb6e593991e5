mod file;
mod meaning;
mod normal_form;
mod program_hash;
