/* R's values to and from the wire format. Rslra/R/engine.R is the only caller.
 * installer.py copies this file and the client's sources into the package, where it can build them. */
#define R_NO_REMAP
#include <R.h>
#include <R_ext/Rdynload.h>
#include <Rinternals.h>
#include <string.h>

#include "client.h"

typedef struct {
    wire_buffer *buffer;
    SEXP last_function; /* the end of a protected pairlist of the functions met so far */
    uint64_t function_count;
} encoder;

static void encode(encoder *out, SEXP value, int depth);

/* Encode what one of R's own functions makes of a value. */
static void encode_converted(encoder *out, const char *function, SEXP value, int depth)
{
    SEXP call = PROTECT(Rf_lang2(Rf_install(function), value));
    SEXP converted = PROTECT(Rf_eval(call, R_BaseEnv));
    encode(out, converted, depth + 1);
    UNPROTECT(2);
}

/* A matrix of the package Matrix comes back from from_s4 as a plain one, or if it is sparse as a list. */
static void encode_s4(encoder *out, SEXP value, int depth)
{
    SEXP name = PROTECT(Rf_mkString("Rslra"));
    SEXP call = PROTECT(Rf_lang2(Rf_install("from_s4"), value));
    SEXP parts = PROTECT(Rf_eval(call, R_FindNamespace(name)));
    if (Rf_isNull(parts)) {
        wire_put_text(out->buffer, WIRE_OPAQUE, "S4");
    } else if (TYPEOF(parts) != VECSXP) {
        encode(out, parts, depth + 1);
    } else {
        const double *size = REAL(VECTOR_ELT(parts, 0));
        uint64_t shape[2] = {(uint64_t)size[0], (uint64_t)size[1]};
        wire_put_head(out->buffer, WIRE_SPARSE, 2, shape);
        for (int i = 1; i <= 3; i++)
            encode(out, VECTOR_ELT(parts, i), depth + 1);
    }
    UNPROTECT(3);
}

static double *begin_array(encoder *out, enum wire_tag tag, SEXP value)
{
    SEXP dim = Rf_getAttrib(value, R_DimSymbol);
    uint64_t shape[WIRE_MAX_RANK] = {(uint64_t)XLENGTH(value)};
    size_t rank = XLENGTH(value) == 1 ? 0 : Rf_isNull(dim) ? 1 : (size_t)LENGTH(dim);
    for (size_t i = 0; !Rf_isNull(dim) && i < rank && i < WIRE_MAX_RANK; i++)
        shape[i] = (uint64_t)INTEGER(dim)[i];
    return wire_put_array(out->buffer, tag, rank, shape);
}

/* NA is a signalling NaN, which would raise floating-point warnings in the engine. */
static void encode_doubles(encoder *out, enum wire_tag tag, SEXP value)
{
    double *numbers = begin_array(out, tag, value);
    if (!numbers || !XLENGTH(value))
        return;
    const double *given = tag == WIRE_COMPLEX ? (const double *)COMPLEX(value) : REAL(value);
    R_xlen_t count = XLENGTH(value) * (tag == WIRE_COMPLEX ? 2 : 1);
    for (R_xlen_t i = 0; i < count; i++)
        numbers[i] = ISNAN(given[i]) ? R_NaN : given[i];
}

/* Integers or logicals. Logicals with an NA go as numbers. */
static void encode_integers(encoder *out, SEXP value)
{
    R_xlen_t count = XLENGTH(value);
    const int *given = INTEGER(value);
    int logical = Rf_isLogical(value);
    for (R_xlen_t i = 0; logical && i < count; i++)
        logical = given[i] != NA_INTEGER;
    double *numbers = begin_array(out, logical ? WIRE_LOGICAL : WIRE_REAL, value);
    for (R_xlen_t i = 0; numbers && i < count; i++)
        numbers[i] = given[i] == NA_INTEGER ? R_NaN : given[i];
}

static void encode_texts(encoder *out, SEXP value)
{
    if (XLENGTH(value) != 1)
        wire_put_count(out->buffer, WIRE_LIST, (uint64_t)XLENGTH(value));
    for (R_xlen_t i = 0; i < XLENGTH(value); i++)
        wire_put_text(out->buffer, WIRE_TEXT, Rf_translateCharUTF8(STRING_ELT(value, i)));
}

/* A list with names is a struct. */
static void encode_list(encoder *out, SEXP value, int depth)
{
    SEXP names = PROTECT(Rf_getAttrib(value, R_NamesSymbol));
    wire_put_count(out->buffer, Rf_isNull(names) ? WIRE_LIST : WIRE_STRUCT, (uint64_t)XLENGTH(value));
    for (R_xlen_t i = 0; i < XLENGTH(value); i++) {
        if (!Rf_isNull(names))
            wire_put_text(out->buffer, WIRE_TEXT, Rf_translateCharUTF8(STRING_ELT(names, i)));
        encode(out, VECTOR_ELT(value, i), depth + 1);
    }
    UNPROTECT(1);
}

static void encode(encoder *out, SEXP value, int depth)
{
    if (!wire_may_nest(out->buffer, depth))
        return;
    if (Rf_isNull(value)) {
        wire_put_head(out->buffer, WIRE_NOTHING, 0, NULL);
    } else if (Rf_isFactor(value)) { /* Its codes are not its values. */
        wire_put_text(out->buffer, WIRE_OPAQUE, "factor");
    } else if (TYPEOF(value) == S4SXP) {
        encode_s4(out, value, depth);
    } else if (Rf_inherits(value, "data.frame")) {
        encode_converted(out, "as.matrix", value, depth);
    } else if (Rf_inherits(value, "integer64")) {
        encode_converted(out, "as.double", value, depth);
    } else if (TYPEOF(value) == LISTSXP) {
        encode_converted(out, "as.list", value, depth);
    } else if (TYPEOF(value) == REALSXP || TYPEOF(value) == CPLXSXP) {
        encode_doubles(out, TYPEOF(value) == REALSXP ? WIRE_REAL : WIRE_COMPLEX, value);
    } else if (TYPEOF(value) == INTSXP || TYPEOF(value) == LGLSXP) {
        encode_integers(out, value);
    } else if (TYPEOF(value) == STRSXP) {
        encode_texts(out, value);
    } else if (TYPEOF(value) == VECSXP) {
        encode_list(out, value, depth);
    } else if (Rf_isFunction(value)) {
        out->last_function = SETCDR(out->last_function, Rf_cons(value, R_NilValue));
        wire_put_count(out->buffer, WIRE_FUNCTION, ++out->function_count);
    } else {
        wire_put_text(out->buffer, WIRE_OPAQUE, Rf_type2char(TYPEOF(value)));
    }
}

/* Compose a message, and return the functions in it as a pairlist. */
static SEXP compose(SEXP value)
{
    SEXP head = PROTECT(Rf_cons(R_NilValue, R_NilValue));
    encoder out = {client_compose(), head, 0};
    encode(&out, value, 0);
    UNPROTECT(1);
    return CDR(head);
}

static SEXP decode_array(wire_value value)
{
    SEXPTYPE type = value.tag == WIRE_LOGICAL ? LGLSXP : value.tag == WIRE_COMPLEX ? CPLXSXP : REALSXP;
    SEXP array = PROTECT(Rf_allocVector(type, (R_xlen_t)value.count));
    if (type == LGLSXP)
        for (size_t i = 0; i < value.count; i++)
            LOGICAL(array)[i] = value.numbers[i] != 0;
    else if (type == CPLXSXP && value.count)
        memcpy(COMPLEX(array), value.numbers, value.count * sizeof(Rcomplex));
    else if (value.count)
        memcpy(REAL(array), value.numbers, value.count * sizeof(double));
    if (value.rank > 1) {
        SEXP dim = PROTECT(Rf_allocVector(INTSXP, (R_xlen_t)value.rank));
        for (size_t i = 0; i < value.rank; i++)
            INTEGER(dim)[i] = (int)value.shape[i];
        Rf_setAttrib(array, R_DimSymbol, dim);
        UNPROTECT(1);
    }
    UNPROTECT(1);
    return array;
}

static SEXP decode(const char **cursor)
{
    wire_value value = wire_next(cursor);
    if (value.tag == WIRE_NOTHING)
        return R_NilValue;
    if (value.tag == WIRE_TEXT)
        return Rf_ScalarString(Rf_mkCharCE(value.text, CE_UTF8));
    if (value.tag != WIRE_LIST && value.tag != WIRE_STRUCT)
        return decode_array(value);

    R_xlen_t count = (R_xlen_t)value.count;
    SEXP list = PROTECT(Rf_allocVector(VECSXP, count));
    SEXP names = PROTECT(value.tag == WIRE_STRUCT ? Rf_allocVector(STRSXP, count) : R_NilValue);
    for (R_xlen_t i = 0; i < count; i++) {
        if (value.tag == WIRE_STRUCT)
            SET_STRING_ELT(names, i, Rf_mkCharCE(wire_next(cursor).text, CE_UTF8));
        SET_VECTOR_ELT(list, i, decode(cursor));
    }
    Rf_setAttrib(list, R_NamesSymbol, names);
    UNPROTECT(2);
    return list;
}

static SEXP deliver(client_message message, double ticket, SEXP functions)
{
    const char *names[] = {"kind", "value", "ticket", "functions", ""};
    SEXP result = PROTECT(Rf_mkNamed(VECSXP, names));
    SET_VECTOR_ELT(result, 0, Rf_ScalarInteger(message.kind));
    SET_VECTOR_ELT(result, 1, message.value ? decode(&message.value) : R_NilValue);
    SET_VECTOR_ELT(result, 2, Rf_ScalarReal(ticket));
    SET_VECTOR_ELT(result, 3, functions);
    client_release();
    UNPROTECT(1);
    return result;
}

static SEXP call(SEXP request)
{
    double ticket;
    SEXP functions = PROTECT(compose(request));
    client_message message = client_call(&ticket);
    SEXP result = deliver(message, ticket, functions);
    UNPROTECT(1);
    return result;
}

static SEXP reply(SEXP ticket, SEXP value)
{
    compose(value);
    return deliver(client_reply(Rf_asReal(ticket)), Rf_asReal(ticket), R_NilValue);
}

static SEXP await(SEXP ticket)
{
    R_CheckUserInterrupt();
    return deliver(client_wait(Rf_asReal(ticket)), Rf_asReal(ticket), R_NilValue);
}

static SEXP abandon(SEXP ticket)
{
    client_abandon(Rf_asReal(ticket));
    return R_NilValue;
}

static SEXP stop(void)
{
    client_stop();
    return R_NilValue;
}

/* Any function may be cast to void (*)(void) without a warning. */
#define ROUTINE(name, count) {#name, (DL_FUNC)(void (*)(void))name, count}

void R_init_Rslra(DllInfo *library)
{
    static const R_CallMethodDef routines[] = {
        ROUTINE(call, 1), ROUTINE(reply, 2), ROUTINE(await, 1), ROUTINE(abandon, 1), ROUTINE(stop, 0), {NULL, NULL, 0}};
    R_registerRoutines(library, NULL, routines, NULL, NULL);
    R_useDynamicSymbols(library, FALSE);
}
