/* The MEX gateway: mxArrays to and from the wire format. functions/private/engine.m is its only caller.
 *
 *   [kind, value, ticket, handles] = gateway(CALL, {name, arguments})
 *   [kind, value] = gateway(REPLY, ticket, value)
 *   [kind, value] = gateway(WAITING, ticket)
 *   gateway(ABANDON, ticket)
 *
 * It uses only the C API that MATLAB and Octave share, with separate real and imaginary parts. Once built, it
 * replaces gateway.m, which does the same with no compiled code.
 */
#include <string.h>

#include "client.h"
#include "mex.h"

typedef struct {
    wire_buffer *buffer;
    const mxArray **handles; /* the function handles met so far */
    size_t handle_count;
} encoder;

static void encode(encoder *out, const mxArray *value, int depth);

/* Encode each output of one of the host's own functions. */
static void encode_converted(encoder *out, const char *function, int outputs, const mxArray *value, int depth)
{
    mxArray *input = (mxArray *)value, *converted[3];
    mexCallMATLAB(outputs, converted, 1, &input, function);
    for (int i = 0; i < outputs; i++) {
        encode(out, converted[i], depth);
        mxDestroyArray(converted[i]);
    }
}

static double *begin_array(encoder *out, enum wire_tag tag, const mxArray *value)
{
    uint64_t shape[WIRE_MAX_RANK];
    size_t rank = mxGetNumberOfElements(value) == 1 ? 0 : (size_t)mxGetNumberOfDimensions(value);
    for (size_t i = 0; i < rank && i < WIRE_MAX_RANK; i++)
        shape[i] = (uint64_t)mxGetDimensions(value)[i];
    return wire_put_array(out->buffer, tag, rank, shape);
}

static void encode_doubles(encoder *out, const mxArray *value)
{
    size_t count = mxGetNumberOfElements(value);
    double *numbers = begin_array(out, mxIsComplex(value) ? WIRE_COMPLEX : WIRE_REAL, value);
    if (!numbers || !count)
        return;
    if (!mxIsComplex(value)) {
        memcpy(numbers, mxGetPr(value), count * sizeof *numbers);
        return;
    }
    const double *imaginary = mxGetPi(value), *real = mxGetPr(value);
    for (size_t i = 0; i < count; i++) {
        numbers[2 * i] = real[i];
        numbers[2 * i + 1] = imaginary[i];
    }
}

static void encode_logicals(encoder *out, const mxArray *value)
{
    size_t count = mxGetNumberOfElements(value);
    double *numbers = begin_array(out, WIRE_LOGICAL, value);
    const mxLogical *flags = numbers && count ? mxGetLogicals(value) : NULL;
    for (size_t i = 0; flags && i < count; i++)
        numbers[i] = flags[i] != 0;
}

/* What unicode2native or native2unicode makes of a value for UTF-8, or NULL. The C API's own strings are in
 * the locale's encoding under some versions of MATLAB. */
static mxArray *recoded(const char *function, const mxArray *value)
{
    mxArray *inputs[2] = {(mxArray *)value, mxCreateString("UTF-8")}, *output = NULL;
    mxArray *failure = mexCallMATLABWithTrap(1, &output, 2, inputs, function);
    mxDestroyArray(inputs[1]);
    return failure ? NULL : output;
}

static void encode_text(encoder *out, const mxArray *value)
{
    size_t count = mxGetNumberOfElements(value), plain = 0;
    const mxChar *letters = mxGetChars(value);
    while (plain < count && (unsigned)letters[plain] < 128)
        plain++;
    mxArray *bytes = plain < count ? recoded("unicode2native", value) : NULL;
    char *text = bytes ? mxCalloc(mxGetNumberOfElements(bytes) + 1, 1) : mxArrayToString(value);
    if (bytes)
        memcpy(text, mxGetData(bytes), mxGetNumberOfElements(bytes));
    wire_put_text(out->buffer, WIRE_TEXT, text ? text : "");
    mxFree(text);
}

/* An array of structs is a list of them. */
static void encode_structs(encoder *out, const mxArray *value, int depth)
{
    size_t count = mxGetNumberOfElements(value);
    int fields = mxGetNumberOfFields(value);
    if (count != 1) {
        wire_put_count(out->buffer, WIRE_LIST, count);
        depth++;
    }
    for (size_t i = 0; i < count; i++) {
        wire_put_count(out->buffer, WIRE_STRUCT, (uint64_t)fields);
        for (int field = 0; field < fields; field++) {
            wire_put_text(out->buffer, WIRE_TEXT, mxGetFieldNameByNumber(value, field));
            encode(out, mxGetFieldByNumber(value, (mwIndex)i, field), depth + 1);
        }
    }
}

static void encode(encoder *out, const mxArray *value, int depth)
{
    if (!wire_may_nest(out->buffer, depth))
        return;
    if (!value) { /* an element that MATLAB has not filled */
        wire_put_head(out->buffer, WIRE_NOTHING, 0, NULL);
    } else if (mxIsSparse(value)) {
        uint64_t shape[2] = {mxGetM(value), mxGetN(value)};
        wire_put_head(out->buffer, WIRE_SPARSE, 2, shape);
        encode_converted(out, "find", 3, value, depth + 1);
    } else if (mxIsDouble(value)) {
        encode_doubles(out, value);
    } else if (mxIsLogical(value)) {
        encode_logicals(out, value);
    } else if (mxIsNumeric(value)) {
        encode_converted(out, "double", 1, value, depth);
    } else if (mxIsChar(value) && mxIsEmpty(value)) { /* as absent as [] is */
        uint64_t shape[2] = {0, 0};
        wire_put_array(out->buffer, WIRE_REAL, 2, shape);
    } else if (mxIsChar(value)) {
        encode_text(out, value);
    } else if (mxIsCell(value)) {
        size_t count = mxGetNumberOfElements(value);
        wire_put_count(out->buffer, WIRE_LIST, count);
        for (size_t i = 0; i < count; i++)
            encode(out, mxGetCell(value, (mwIndex)i), depth + 1);
    } else if (mxIsStruct(value)) {
        encode_structs(out, value, depth);
    } else if (mxIsClass(value, "function_handle")) {
        size_t bytes = (out->handle_count + 1) * sizeof *out->handles;
        out->handles = out->handles ? mxRealloc((void *)out->handles, bytes) : mxMalloc(bytes);
        out->handles[out->handle_count++] = value;
        wire_put_count(out->buffer, WIRE_FUNCTION, out->handle_count);
    } else if (mxIsClass(value, "string")) {
        encode_converted(out, "char", 1, value, depth);
    } else {
        wire_put_text(out->buffer, WIRE_OPAQUE, mxGetClassName(value));
    }
}

/* A vector becomes a column. */
static mxArray *decode_array(wire_value value)
{
    mwSize shape[WIRE_MAX_RANK] = {1, 1}, rank = value.rank < 2 ? 2 : (mwSize)value.rank;
    for (size_t i = 0; i < value.rank; i++)
        shape[i] = (mwSize)value.shape[i];

    if (value.tag == WIRE_LOGICAL) {
        mxArray *array = mxCreateLogicalArray(rank, shape);
        mxLogical *flags = mxGetLogicals(array);
        for (size_t i = 0; i < value.count; i++)
            flags[i] = value.numbers[i] != 0;
        return array;
    }
    mxArray *array = mxCreateNumericArray(rank, shape, mxDOUBLE_CLASS, value.tag == WIRE_REAL ? mxREAL : mxCOMPLEX);
    double *real = mxGetPr(array);
    if (value.tag == WIRE_COMPLEX) {
        double *imaginary = mxGetPi(array);
        for (size_t i = 0; i < value.count; i++) {
            real[i] = value.numbers[2 * i];
            imaginary[i] = value.numbers[2 * i + 1];
        }
    } else if (value.count) {
        memcpy(real, value.numbers, value.count * sizeof *real);
    }
    return array;
}

static mxArray *decode_text(wire_value value)
{
    size_t plain = 0;
    while (plain < value.count && (unsigned char)value.text[plain] < 128)
        plain++;
    if (plain == value.count)
        return mxCreateString(value.text);
    mxArray *bytes = mxCreateNumericMatrix(1, (mwSize)value.count, mxUINT8_CLASS, mxREAL);
    memcpy(mxGetData(bytes), value.text, value.count);
    mxArray *text = recoded("native2unicode", bytes);
    mxDestroyArray(bytes);
    return text ? text : mxCreateString(value.text);
}

static mxArray *decode(const char **cursor);

/* The first fields are made at once, since each that is added copies all those before it. */
static mxArray *decode_struct(const char **cursor, size_t count)
{
    enum { AT_ONCE = 16 };
    const char *names[AT_ONCE];
    mxArray *members[AT_ONCE];
    int first = count < AT_ONCE ? (int)count : AT_ONCE;
    for (int i = 0; i < first; i++)
        names[i] = wire_next(cursor).text, members[i] = decode(cursor);
    mxArray *array = mxCreateStructMatrix(1, 1, first, names);
    for (int i = 0; i < first; i++)
        mxSetFieldByNumber(array, 0, i, members[i]);
    for (size_t i = AT_ONCE; i < count; i++) {
        int field = mxAddField(array, wire_next(cursor).text);
        mxArray *member = decode(cursor);
        if (field >= 0)
            mxSetFieldByNumber(array, 0, field, member);
    }
    return array;
}

static mxArray *decode(const char **cursor)
{
    wire_value value = wire_next(cursor);
    mxArray *array;
    switch (value.tag) {
    case WIRE_NOTHING:
        return mxCreateDoubleMatrix(0, 0, mxREAL);
    case WIRE_TEXT:
        return decode_text(value);
    case WIRE_LIST:
        array = mxCreateCellMatrix((mwSize)value.count, 1);
        for (size_t i = 0; i < value.count; i++)
            mxSetCell(array, (mwIndex)i, decode(cursor));
        return array;
    case WIRE_STRUCT:
        return decode_struct(cursor, value.count);
    default:
        return decode_array(value);
    }
}

/* A result's outputs, which come by name, as a cell array. */
static mxArray *decode_outputs(const char **cursor)
{
    wire_value outputs = wire_next(cursor);
    size_t count = outputs.tag == WIRE_STRUCT ? outputs.count : 0;
    mxArray *cell = mxCreateCellMatrix(1, (mwSize)count);
    for (size_t i = 0; i < count; i++) {
        wire_next(cursor);
        mxSetCell(cell, (mwIndex)i, decode(cursor));
    }
    return cell;
}

static mxArray *handles_of(const encoder *out)
{
    mxArray *handles = mxCreateCellMatrix((mwSize)out->handle_count, 1);
    for (size_t i = 0; i < out->handle_count; i++)
        mxSetCell(handles, (mwIndex)i, mxDuplicateArray(out->handles[i]));
    return handles;
}

void mexFunction(int nlhs, mxArray *plhs[], int nrhs, const mxArray *prhs[])
{
    if (!mexIsLocked()) { /* The worker and its objects outlast `clear all`. */
        mexLock();
        mexAtExit(client_stop);
    }
    int action = nrhs >= 2 && mxIsDouble(prhs[0]) && !mxIsEmpty(prhs[0]) ? (int)mxGetScalar(prhs[0]) : -1;
    encoder out = {client_compose(), NULL, 0};
    client_message message;

    if (action == WIRE_CALL && nlhs == 4) {
        double ticket;
        encode(&out, prhs[1], 0);
        plhs[3] = handles_of(&out);
        message = client_call(&ticket);
        plhs[2] = mxCreateDoubleScalar(ticket);
    } else if (action == WIRE_REPLY && nlhs == 2 && nrhs == 3) {
        encode(&out, prhs[2], 0);
        message = client_reply(mxGetScalar(prhs[1]));
    } else if (action == WIRE_WAITING && nlhs == 2) {
        message = client_wait(mxGetScalar(prhs[1]));
    } else if (action == WIRE_ABANDON) {
        client_abandon(mxGetScalar(prhs[1]));
        return;
    } else {
        mexErrMsgIdAndTxt("slra:gateway", "the gateway is private; call slra or another of the functions");
        return;
    }
    plhs[0] = mxCreateDoubleScalar(message.kind);
    if (message.kind == WIRE_RESULT)
        plhs[1] = decode_outputs(&message.value);
    else
        plhs[1] = message.value ? decode(&message.value) : mxCreateDoubleMatrix(0, 0, mxREAL);
    client_release();
}
