#pragma once

#include <string_view>

// The part of an FMU's C99 that is the same for every system. Before it stand GUID, the counts NU,
// NY and NX, the flags IS_DIAGONAL and CAN_SETTLE, and the arrays A, B, C, D and SETTLED, row by
// row. A diagonal A holds only its diagonal. Each array has one spare entry, so that none is empty.
namespace calor::detail {

inline constexpr std::string_view fmu_dynamics = R"c(
#define NA (IS_DIAGONAL ? NX : NX * NX)

/* All that fmi2GetFMUstate saves. */
typedef struct {
  double time, u[NU + 1], x[NX + 1];
  int start_settled, has_started;
} Memory;

typedef struct {
  Memory now;
  fmi2CallbackFunctions callbacks;
  char* name;
  /* For a step of this length: exp(A step) - I, and the integral of exp(A t). */
  double step, change[NA + 1], held[NA + 1], spare[NA + 1];
} Model;

static fmi2Status refuse(fmi2Component c, const char* why) {
  const Model* m = (const Model*)c;
  if (m && m->callbacks.logger)
    m->callbacks.logger(m->callbacks.componentEnvironment, m->name, fmi2Error, "logStatusError",
                        "%s", why);
  return fmi2Error;
}

static double row_times(const double* matrix, int row, const double* vector, int count) {
  double sum = 0;
  for (int j = 0; j < count; ++j) sum += matrix[row * count + j] * vector[j];
  return sum;
}

/* For a matrix of A's shape. */
static double square_row_times(const double* matrix, int row, const double* vector) {
  return IS_DIAGONAL ? matrix[row] * vector[row] : row_times(matrix, row, vector, NX);
}

/* target = own * target + factor * left * right. The target may be one of the others. */
static void update(Model* m, double* target, double own, double factor, const double* left,
                   const double* right) {
  memset(m->spare, 0, sizeof m->spare);
  for (int i = 0; i < NX; ++i)
    for (int k = 0; k < NX; ++k)
      for (int j = 0; j < NX; ++j) m->spare[i * NX + j] += left[i * NX + k] * right[k * NX + j];
  for (int i = 0; i < NA; ++i) target[i] = own * target[i] + factor * m->spare[i];
}

/* Taylor's series over a short step, which is then doubled. Keeping exp - I keeps slow poles. */
static void prepare_dense(Model* m, double step) {
  double size = 0;
  int doublings = 0;
  for (int i = 0; i < NA; ++i) size += fabs(A[i]);
  for (; size * step > 0.5; step /= 2) ++doublings;
  memset(m->held, 0, sizeof m->held);
  memset(m->change, 0, sizeof m->change);
  for (int n = 17; n > 1; --n) {
    update(m, m->held, 0, step / n, A, m->held);
    for (int i = 0; i < NX; ++i) m->held[i * NX + i] += step;
  }
  update(m, m->change, 0, 1, A, m->held);
  for (; doublings > 0; --doublings) {
    update(m, m->held, 2, 1, m->change, m->held);
    update(m, m->change, 2, 1, m->change, m->change);
  }
}

/* Steps that differ only by the clock's rounding share their matrices. */
static void prepare(Model* m, double step) {
  if (fabs(step - m->step) <= 1e-11 * step) return;
  m->step = step;
  if (!IS_DIAGONAL) prepare_dense(m, step);
  for (int i = 0; IS_DIAGONAL && i < NX; ++i) {
    m->change[i] = expm1(A[i] * step);
    m->held[i] = A[i] == 0 ? step : m->change[i] / A[i];
  }
}

/* Until initialization ends, the state follows the inputs and start_settled. */
static Memory* current(fmi2Component c) {
  Memory* now = &((Model*)c)->now;
  for (int i = 0; i < NX && !now->has_started; ++i)
    now->x[i] = now->start_settled ? row_times(SETTLED, i, now->u, NU) : 0;
  return now;
}

static double rate_of(const Memory* now, int i) {
  return square_row_times(A, i, now->x) + row_times(B, i, now->u, NU);
}

fmi2Status fmi2DoStep(fmi2Component c, fmi2Real start, fmi2Real step, fmi2Boolean is_final) {
  Model* m = (Model*)c;
  double drive[NX + 1], next[NX + 1];
  (void)is_final;
  if (!m->now.has_started) return refuse(c, "a step needs initialization first");
  if (!(step >= 0) || !isfinite(step)) return refuse(c, "a step must be finite and not negative");
  if (step == 0) return fmi2OK;
  prepare(m, step);
  for (int i = 0; i < NX; ++i) drive[i] = row_times(B, i, m->now.u, NU);
  for (int i = 0; i < NX; ++i) {
    next[i] = m->now.x[i] +
              (square_row_times(m->change, i, m->now.x) + square_row_times(m->held, i, drive));
    if (!isfinite(next[i])) return refuse(c, "the state overflows");
  }
  memcpy(m->now.x, next, NX * sizeof(double));
  m->now.time = start + step;
  return fmi2OK;
}

fmi2Status fmi2GetReal(fmi2Component c, const fmi2ValueReference vr[], size_t n, fmi2Real out[]) {
  const Memory* now = current(c);
  for (size_t k = 0; k < n; ++k) {
    if (vr[k] >= NU + NY + 2 * NX) return refuse(c, "there is no such Real");
    const int output = (int)vr[k] - NU, state = output - NY;
    if (output < 0) out[k] = now->u[vr[k]];
    else if (state < 0) out[k] = row_times(C, output, now->x, NX) + row_times(D, output, now->u, NU);
    else out[k] = state < NX ? now->x[state] : rate_of(now, state - NX);
  }
  return fmi2OK;
}

fmi2Status fmi2SetReal(fmi2Component c, const fmi2ValueReference vr[], size_t n,
                       const fmi2Real in[]) {
  for (size_t k = 0; k < n; ++k) {
    if ((long long)vr[k] >= NU) return refuse(c, "only an input can be set");
    if (!isfinite(in[k])) return refuse(c, "an input must be finite");
  }
  for (size_t k = 0; k < n; ++k) ((Model*)c)->now.u[vr[k]] = in[k];
  return fmi2OK;
}

fmi2Status fmi2GetBoolean(fmi2Component c, const fmi2ValueReference vr[], size_t n,
                          fmi2Boolean out[]) {
  for (size_t k = 0; k < n; ++k) {
    if (vr[k] != 0) return refuse(c, "there is no such Boolean");
    out[k] = current(c)->start_settled;
  }
  return fmi2OK;
}

fmi2Status fmi2SetBoolean(fmi2Component c, const fmi2ValueReference vr[], size_t n,
                          const fmi2Boolean in[]) {
  for (size_t k = 0; k < n; ++k) {
    if (vr[k] != 0) return refuse(c, "there is no such Boolean");
    if (current(c)->has_started) return refuse(c, "start_settled is fixed after initialization");
    if (in[k] && !CAN_SETTLE) return refuse(c, "this system integrates, so it never settles");
    current(c)->start_settled = in[k] != fmi2False;
  }
  return fmi2OK;
}

fmi2Status fmi2SetContinuousStates(fmi2Component c, const fmi2Real x[], size_t n) {
  if (n != NX) return refuse(c, "the number of states is wrong");
  for (int i = 0; i < NX; ++i) ((Model*)c)->now.x[i] = x[i];
  return fmi2OK;
}

#define FOR_EACH_STATE(function, value)                              \
  fmi2Status function(fmi2Component c, fmi2Real out[], size_t n) {   \
    const Memory* now = current(c);                                  \
    (void)now;                                                       \
    if (n != NX) return refuse(c, "the number of states is wrong");  \
    for (int i = 0; i < NX; ++i) out[i] = value;                     \
    return fmi2OK;                                                   \
  }
FOR_EACH_STATE(fmi2GetContinuousStates, now->x[i])
FOR_EACH_STATE(fmi2GetDerivatives, rate_of(now, i))
FOR_EACH_STATE(fmi2GetNominalsOfContinuousStates, 1)
)c";

inline constexpr std::string_view fmu_housekeeping = R"c(
/* The rest have the arguments that the standard gives them, and need few. */
#if defined(__GNUC__)
#pragma GCC diagnostic ignored "-Wunused-parameter"
#endif

const char* fmi2GetTypesPlatform(void) { return fmi2TypesPlatform; }
const char* fmi2GetVersion(void) { return fmi2Version; }

fmi2Component fmi2Instantiate(fmi2String name, fmi2Type type, fmi2String guid, fmi2String resources,
                              const fmi2CallbackFunctions* callbacks, fmi2Boolean is_visible,
                              fmi2Boolean logs) {
  if (!name || !callbacks || !callbacks->allocateMemory || !callbacks->freeMemory) return NULL;
  Model* m = (Model*)callbacks->allocateMemory(1, sizeof(Model) + strlen(name) + 1);
  if (!m) return NULL;
  memset((void*)m, 0, sizeof(Model));
  memcpy((void*)&m->callbacks, callbacks, sizeof *callbacks);
  m->name = strcpy((char*)(m + 1), name);
  if (guid && strcmp(guid, GUID) == 0) return m;
  refuse(m, "the GUID is that of another model");
  callbacks->freeMemory(m);
  return NULL;
}

void fmi2FreeInstance(fmi2Component c) {
  if (c) ((Model*)c)->callbacks.freeMemory(c);
}

fmi2Status fmi2Reset(fmi2Component c) {
  memset(&((Model*)c)->now, 0, sizeof(Memory));
  return fmi2OK;
}

fmi2Status fmi2SetTime(fmi2Component c, fmi2Real time) {
  ((Model*)c)->now.time = time;
  return fmi2OK;
}

fmi2Status fmi2SetupExperiment(fmi2Component c, fmi2Boolean has_tolerance, fmi2Real tolerance,
                               fmi2Real start, fmi2Boolean has_stop, fmi2Real stop) {
  return fmi2SetTime(c, start);
}

fmi2Status fmi2ExitInitializationMode(fmi2Component c) {
  current(c)->has_started = 1;
  return fmi2OK;
}

fmi2Status fmi2NewDiscreteStates(fmi2Component c, fmi2EventInfo* info) {
  memset(info, 0, sizeof *info);
  return fmi2OK;
}

fmi2Status fmi2CompletedIntegratorStep(fmi2Component c, fmi2Boolean is_final,
                                       fmi2Boolean* has_event, fmi2Boolean* must_end) {
  *has_event = *must_end = fmi2False;
  return fmi2OK;
}

static fmi2Status store(fmi2Component c, const void* memory, fmi2FMUstate* state) {
  if (!*state) *state = ((Model*)c)->callbacks.allocateMemory(1, sizeof(Memory));
  if (!*state) return refuse(c, "there is no memory for a state");
  memcpy(*state, memory, sizeof(Memory));
  return fmi2OK;
}

fmi2Status fmi2GetFMUstate(fmi2Component c, fmi2FMUstate* state) {
  return store(c, current(c), state);
}

fmi2Status fmi2SetFMUstate(fmi2Component c, fmi2FMUstate state) {
  if (!state) return refuse(c, "the state is null");
  memcpy(&((Model*)c)->now, state, sizeof(Memory));
  return fmi2OK;
}

fmi2Status fmi2FreeFMUstate(fmi2Component c, fmi2FMUstate* state) {
  if (state && *state) ((Model*)c)->callbacks.freeMemory(*state);
  if (state) *state = NULL;
  return fmi2OK;
}

/* A serialized state is the GUID and then the memory. */
#define SERIALIZED_SIZE (sizeof GUID + sizeof(Memory))

fmi2Status fmi2SerializedFMUstateSize(fmi2Component c, fmi2FMUstate state, size_t* size) {
  *size = SERIALIZED_SIZE;
  return fmi2OK;
}

fmi2Status fmi2SerializeFMUstate(fmi2Component c, fmi2FMUstate state, fmi2Byte out[], size_t n) {
  if (!state || n < SERIALIZED_SIZE) return refuse(c, "the state is null, or its room too small");
  memcpy(out, GUID, sizeof GUID);
  memcpy(out + sizeof GUID, state, sizeof(Memory));
  return fmi2OK;
}

fmi2Status fmi2DeSerializeFMUstate(fmi2Component c, const fmi2Byte in[], size_t n,
                                   fmi2FMUstate* state) {
  if (n < SERIALIZED_SIZE || memcmp(in, GUID, sizeof GUID) != 0)
    return refuse(c, "the state is cut short, or is that of another model");
  *state = NULL;
  return store(c, in + sizeof GUID, state);
}

fmi2Status fmi2GetRealStatus(fmi2Component c, const fmi2StatusKind kind, fmi2Real* out) {
  *out = ((Model*)c)->now.time;
  return kind == fmi2LastSuccessfulTime ? fmi2OK : fmi2Discard;
}

fmi2Status fmi2GetBooleanStatus(fmi2Component c, const fmi2StatusKind kind, fmi2Boolean* out) {
  *out = fmi2False;
  return kind == fmi2Terminated ? fmi2OK : fmi2Discard;
}

#define NO_STATUS(function, Type) \
  fmi2Status function(fmi2Component c, const fmi2StatusKind kind, Type* out) { return fmi2Discard; }
NO_STATUS(fmi2GetStatus, fmi2Status)
NO_STATUS(fmi2GetIntegerStatus, fmi2Integer)
NO_STATUS(fmi2GetStringStatus, fmi2String)

#define NOTHING_TO_DO(function) fmi2Status function(fmi2Component c) { return fmi2OK; }
NOTHING_TO_DO(fmi2EnterInitializationMode)
NOTHING_TO_DO(fmi2EnterEventMode)
NOTHING_TO_DO(fmi2EnterContinuousTimeMode)
NOTHING_TO_DO(fmi2Terminate)

fmi2Status fmi2SetDebugLogging(fmi2Component c, fmi2Boolean logs, size_t n, const fmi2String in[]) {
  return fmi2OK;
}

#define NONE_OF(function, ...)                                                            \
  fmi2Status function(fmi2Component c, const fmi2ValueReference vr[], size_t n, __VA_ARGS__) { \
    return n == 0 ? fmi2OK : refuse(c, "the model has nothing for " #function);           \
  }
NONE_OF(fmi2GetInteger, fmi2Integer out[])
NONE_OF(fmi2GetString, fmi2String out[])
NONE_OF(fmi2SetInteger, const fmi2Integer in[])
NONE_OF(fmi2SetString, const fmi2String in[])
NONE_OF(fmi2SetRealInputDerivatives, const fmi2Integer orders[], const fmi2Real in[])
NONE_OF(fmi2GetRealOutputDerivatives, const fmi2Integer orders[], fmi2Real out[])
NONE_OF(fmi2GetDirectionalDerivative, const fmi2ValueReference known[], size_t count,
        const fmi2Real in[], fmi2Real out[])

fmi2Status fmi2GetEventIndicators(fmi2Component c, fmi2Real out[], size_t n) {
  return n == 0 ? fmi2OK : refuse(c, "the model has no events");
}

fmi2Status fmi2CancelStep(fmi2Component c) { return refuse(c, "no step is ever pending"); }
)c";

}  // namespace calor::detail
