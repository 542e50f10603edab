//! The RDF, RDFS, OWL and XSD vocabularies, under ids that are the same in every dictionary.

use super::TermId;

/// Gives each term the next id, and lists the spellings in the same order.
macro_rules! vocabulary {
    ($($module:ident $namespace:literal { $($name:ident $local:literal)* })*) => {
        vocabulary!(@modules 0; $($module $namespace { $($name $local)* })*);

        /// The N-Triples form of each term, by id.
        pub(super) const SPELLINGS: &[&str] = &[$($(concat!("<", $namespace, $local, ">"),)*)*];

        /// The usual prefix and the IRI of each namespace.
        pub const NAMESPACES: [(&str, &str); 4] = [$((stringify!($module), $namespace)),*];
    };
    (@modules $start:expr;) => {};
    (
        @modules $start:expr;
        $module:ident $namespace:literal { $($name:ident $local:literal)* }
        $($rest:tt)*
    ) => {
        #[allow(dead_code, reason = "each vocabulary is listed whole")]
        pub mod $module {
            use super::*;

            #[allow(non_camel_case_types, clippy::upper_case_acronyms)]
            enum Position { $($name,)* End }

            pub(super) const END: u32 = $start + Position::End as u32;
            $(pub const $name: TermId = TermId($start + Position::$name as u32);)*
        }
        vocabulary!(@modules $module::END; $($rest)*);
    };
}

vocabulary! {
    rdf "http://www.w3.org/1999/02/22-rdf-syntax-ns#" {
        TYPE "type" FIRST "first" REST "rest" NIL "nil" LIST "List" PROPERTY "Property"
        STATEMENT "Statement" SUBJECT "subject" PREDICATE "predicate" OBJECT "object" VALUE "value"
        ALT "Alt" BAG "Bag" SEQ "Seq" XML_LITERAL "XMLLiteral" PLAIN_LITERAL "PlainLiteral"
        LANG_STRING "langString" LANG_RANGE "langRange" HTML "HTML"
    }
    rdfs "http://www.w3.org/2000/01/rdf-schema#" {
        SUB_CLASS_OF "subClassOf" SUB_PROPERTY_OF "subPropertyOf" DOMAIN "domain" RANGE "range"
        RESOURCE "Resource" CLASS "Class" LITERAL "Literal" DATATYPE "Datatype"
        CONTAINER "Container" CONTAINER_MEMBERSHIP_PROPERTY "ContainerMembershipProperty"
        MEMBER "member" LABEL "label" COMMENT "comment" SEE_ALSO "seeAlso"
        IS_DEFINED_BY "isDefinedBy"
    }
    owl "http://www.w3.org/2002/07/owl#" {
        SAME_AS "sameAs" THING "Thing" NOTHING "Nothing" ALL_DIFFERENT "AllDifferent"
        ALL_DISJOINT_CLASSES "AllDisjointClasses" ALL_DISJOINT_PROPERTIES "AllDisjointProperties"
        ALL_VALUES_FROM "allValuesFrom" ANNOTATED_PROPERTY "annotatedProperty"
        ANNOTATED_SOURCE "annotatedSource" ANNOTATED_TARGET "annotatedTarget"
        ANNOTATION "Annotation" ANNOTATION_PROPERTY "AnnotationProperty"
        ASSERTION_PROPERTY "assertionProperty" ASYMMETRIC_PROPERTY "AsymmetricProperty"
        AXIOM "Axiom" BACKWARD_COMPATIBLE_WITH "backwardCompatibleWith"
        BOTTOM_DATA_PROPERTY "bottomDataProperty" BOTTOM_OBJECT_PROPERTY "bottomObjectProperty"
        CARDINALITY "cardinality" CLASS "Class" COMPLEMENT_OF "complementOf" DATA_RANGE "DataRange"
        DATATYPE_COMPLEMENT_OF "datatypeComplementOf" DATATYPE_PROPERTY "DatatypeProperty"
        DEPRECATED "deprecated" DEPRECATED_CLASS "DeprecatedClass"
        DEPRECATED_PROPERTY "DeprecatedProperty" DIFFERENT_FROM "differentFrom"
        DISJOINT_UNION_OF "disjointUnionOf" DISJOINT_WITH "disjointWith"
        DISTINCT_MEMBERS "distinctMembers" EQUIVALENT_CLASS "equivalentClass"
        EQUIVALENT_PROPERTY "equivalentProperty" FUNCTIONAL_PROPERTY "FunctionalProperty"
        HAS_KEY "hasKey" HAS_SELF "hasSelf" HAS_VALUE "hasValue" IMPORTS "imports"
        INCOMPATIBLE_WITH "incompatibleWith" INTERSECTION_OF "intersectionOf"
        INVERSE_FUNCTIONAL_PROPERTY "InverseFunctionalProperty" INVERSE_OF "inverseOf"
        IRREFLEXIVE_PROPERTY "IrreflexiveProperty" MAX_CARDINALITY "maxCardinality"
        MAX_QUALIFIED_CARDINALITY "maxQualifiedCardinality" MEMBERS "members"
        MIN_CARDINALITY "minCardinality" MIN_QUALIFIED_CARDINALITY "minQualifiedCardinality"
        NAMED_INDIVIDUAL "NamedIndividual" NEGATIVE_PROPERTY_ASSERTION "NegativePropertyAssertion"
        OBJECT_PROPERTY "ObjectProperty" ON_CLASS "onClass" ON_DATA_RANGE "onDataRange"
        ON_DATATYPE "onDatatype" ONE_OF "oneOf" ON_PROPERTY "onProperty"
        ON_PROPERTIES "onProperties" ONTOLOGY "Ontology" ONTOLOGY_PROPERTY "OntologyProperty"
        PRIOR_VERSION "priorVersion" PROPERTY_CHAIN_AXIOM "propertyChainAxiom"
        PROPERTY_DISJOINT_WITH "propertyDisjointWith" QUALIFIED_CARDINALITY "qualifiedCardinality"
        REFLEXIVE_PROPERTY "ReflexiveProperty" RESTRICTION "Restriction"
        SOME_VALUES_FROM "someValuesFrom" SOURCE_INDIVIDUAL "sourceIndividual"
        SYMMETRIC_PROPERTY "SymmetricProperty" TARGET_INDIVIDUAL "targetIndividual"
        TARGET_VALUE "targetValue" TOP_DATA_PROPERTY "topDataProperty"
        TOP_OBJECT_PROPERTY "topObjectProperty" TRANSITIVE_PROPERTY "TransitiveProperty"
        UNION_OF "unionOf" VERSION_INFO "versionInfo" VERSION_IRI "versionIRI"
        WITH_RESTRICTIONS "withRestrictions" REAL "real" RATIONAL "rational"
    }
    xsd "http://www.w3.org/2001/XMLSchema#" {
        ANY_URI "anyURI" BASE64_BINARY "base64Binary" BOOLEAN "boolean" BYTE "byte"
        DATE_TIME "dateTime" DATE_TIME_STAMP "dateTimeStamp" DECIMAL "decimal" DOUBLE "double"
        FLOAT "float" HEX_BINARY "hexBinary" INT "int" INTEGER "integer" LANGUAGE "language"
        LONG "long" NAME "Name" NC_NAME "NCName" NEGATIVE_INTEGER "negativeInteger"
        NMTOKEN "NMTOKEN" NON_NEGATIVE_INTEGER "nonNegativeInteger"
        NON_POSITIVE_INTEGER "nonPositiveInteger" NORMALIZED_STRING "normalizedString"
        POSITIVE_INTEGER "positiveInteger" SHORT "short" STRING "string" TOKEN "token"
        UNSIGNED_BYTE "unsignedByte" UNSIGNED_INT "unsignedInt" UNSIGNED_LONG "unsignedLong"
        UNSIGNED_SHORT "unsignedShort" LENGTH "length" MIN_LENGTH "minLength" MAX_LENGTH "maxLength"
        MIN_INCLUSIVE "minInclusive" MAX_INCLUSIVE "maxInclusive" MIN_EXCLUSIVE "minExclusive"
        MAX_EXCLUSIVE "maxExclusive" PATTERN "pattern"
    }
}

/// Whether the IRI lies in one of the four reserved namespaces.
pub fn is_reserved(iri: &str) -> bool {
    iri.starts_with("http://www.w3.org/")
        && NAMESPACES
            .iter()
            .any(|(_, namespace)| iri.starts_with(namespace))
}

/// Each of the terms above.
pub fn terms() -> impl Iterator<Item = TermId> {
    (0..SPELLINGS.len() as u32).map(TermId)
}

/// Whether the id is one of those above.
pub fn contains(term: TermId) -> bool {
    term.index() < SPELLINGS.len()
}
