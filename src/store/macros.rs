//! The declarations that tie a type to its stored form. The tests beside this file show each part in use.
//!
//! Their code is a sixth of the library. It is marked as cold, so that the linker keeps it out of the pages of a step.

/// Stores a struct as a record. Every field must be listed, so a new one cannot be forgotten.
///
/// A field is stored under its name, or with `field: "key"` under that. The fields in `scratch { … }` are not, and load as their `Default` or as `= value`.
/// `check` names a `fn(&Self) -> Validity` that must refuse whatever could later make the code panic or hang.
macro_rules! stored {
    (
        $type:ty { $($field:ident $(: $key:literal)?),* $(,)? }
        $(scratch { $($scratch:ident $(= $fresh:expr)?),* $(,)? })?
        $(check $check:expr)?
    ) => {
        impl $crate::store::Stored for $type {
            #[cold]
            fn save(&self, writer: &mut $crate::store::Writer) -> std::io::Result<()> {
                writer.record(|_writer| {
                    $(_writer.field($crate::store::first!($($key,)? stringify!($field)), &self.$field)?;)*
                    Ok(())
                })
            }

            #[cold]
            fn load(reader: &mut $crate::store::Reader) -> std::result::Result<Self, $crate::store::LoadError> {
                $crate::store::load_fields!(reader, $($field: $crate::store::first!($($key,)? stringify!($field))),*);
                let value = Self {
                    $($field,)*
                    $($($scratch: $crate::store::first!($($fresh,)? Default::default()),)*)?
                };
                $(($check)(&value).map_err($crate::store::LoadError::inconsistent)?;)?
                Ok(value)
            }
        }
    };
}

/// Stores an enum as a record with one entry, whose key names the variant. A variant is written
/// `Unit: "key"`, `Wrapper(any_name): "key"` or `Fields { field: "key", … }: "key"`. Without any keys, the names are used.
macro_rules! stored_enum {
    ($type:ty { $($variant:ident $(($inner:ident))? $({ $($field:ident),+ })?),+ $(,)? }) => {
        $crate::store::stored_enum!($type {
            $($variant $(($inner))? $({ $($field: stringify!($field)),+ })?: stringify!($variant)),+
        });
    };
    ($type:ty {
        $($variant:ident $(($inner:ident))? $({ $($field:ident: $key:expr),+ $(,)? })? : $name:expr),+ $(,)?
    }) => {
        impl $crate::store::Stored for $type {
            #[cold]
            fn save(&self, writer: &mut $crate::store::Writer) -> std::io::Result<()> {
                writer.record(|writer| match self {
                    $(Self::$variant $(($inner))? $({ $($field),+ })? => $crate::store::first!(
                        $(writer.field($name, $inner),)?
                        $(writer.key($name).and_then(|()| writer.record(|writer| {
                            $(writer.field($key, $field)?;)+
                            Ok(())
                        })),)?
                        writer.field($name, &())
                    ),)+
                })
            }

            #[cold]
            fn load(reader: &mut $crate::store::Reader) -> std::result::Result<Self, $crate::store::LoadError> {
                reader.variant(|name, reader| match name {
                    $(name if name == $name => $crate::store::first!(
                        $($crate::store::Stored::load(reader).map(|$inner| Some(Self::$variant($inner))),)?
                        $({
                            $crate::store::load_fields!(reader, $($field: $key),+);
                            Ok(Some(Self::$variant { $($field),+ }))
                        },)?
                        reader.skip().map(|()| Some(Self::$variant))
                    ),)+
                    _ => Ok(None),
                })
            }
        }
    };
}

/// Declares structs that are records of a format, with the names of their fields as keys. A field with `= value` may be
/// missing from a file.
macro_rules! record {
    ($(
        $(#[$about:meta])*
        pub struct $type:ident $(<$life:lifetime>)? {
            $($(#[$note:meta])* $field:ident: $kind:ty $(= $missing:expr)?,)+
        }
    )+) => {$(
        $(#[$about])*
        pub struct $type $(<$life>)? {
            $($(#[$note])* pub $field: $kind,)+
        }

        impl $(<$life>)? $crate::store::Stored for $type $(<$life>)? {
            #[cold]
            fn save(&self, writer: &mut $crate::store::Writer) -> std::io::Result<()> {
                writer.record(|writer| {
                    $(writer.field(stringify!($field), &self.$field)?;)+
                    Ok(())
                })
            }

            #[cold]
            fn load(reader: &mut $crate::store::Reader) -> std::result::Result<Self, $crate::store::LoadError> {
                $crate::store::load_fields!(reader, $($field: stringify!($field) $(=> $missing)?),+);
                Ok(Self { $($field),+ })
            }
        }
    )+};
}

/// Reads a record into local variables named after the fields.
macro_rules! load_fields {
    ($reader:ident, $($field:ident: $key:expr $(=> $missing:expr)?),*) => {
        $(let mut $field = None;)*
        $reader.record(|key, reader| match key {
            $(key if key == $key => reader.once(&mut $field),)*
            _ => reader.skip(),
        })?;
        $(let $field = match $field {
            Some(value) => value,
            None => $crate::store::first!($($missing,)? return Err($crate::store::LoadError::missing($key))),
        };)*
    };
}

/// The first of its expressions, which lets a macro's optional part have a fallback.
macro_rules! first {
    ($first:expr $(, $rest:expr)*) => {
        $first
    };
}

pub(crate) use {first, load_fields, record, stored, stored_enum};
