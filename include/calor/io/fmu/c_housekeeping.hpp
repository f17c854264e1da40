#pragma once

#include <string_view>

// The C99 that follows `fmu_dynamics`: an instance's life, its clock and its saved states.
namespace calor::detail {

inline constexpr std::string_view fmu_housekeeping = R"c(
/* The rest have the arguments that the standard gives them, and need few. */
#if defined(__GNUC__)
#pragma GCC diagnostic ignored "-Wunused-parameter"
#endif

const char* fmi2GetTypesPlatform(void) { return fmi2TypesPlatform; }
const char* fmi2GetVersion(void) { return fmi2Version; }

static void forget(Memory* now) {
  memset(now, 0, sizeof *now);
  now->latest_time = HUGE_VAL;
  for (int j = 0; j < NU; ++j) now->u[j] = now->first_u[j] = START[j];
}

fmi2Component fmi2Instantiate(fmi2String name, fmi2Type type, fmi2String guid, fmi2String resources,
                              const fmi2CallbackFunctions* callbacks, fmi2Boolean is_visible,
                              fmi2Boolean logs) {
  if (!name || !callbacks || !callbacks->allocateMemory || !callbacks->freeMemory) return NULL;
  Model* m = (Model*)callbacks->allocateMemory(1, sizeof(Model) + strlen(name) + 1);
  if (!m) return NULL;
  memset((void*)m, 0, sizeof(Model));
  memcpy((void*)&m->callbacks, callbacks, sizeof *callbacks);
  m->name = strcpy((char*)(m + 1), name);
  m->type = type;
  forget(&m->now);
  if (guid && strcmp(guid, GUID) == 0) return m;
  refuse(m, "the GUID is that of another model");
  callbacks->freeMemory(m);
  return NULL;
}

void fmi2FreeInstance(fmi2Component c) {
  if (c) ((Model*)c)->callbacks.freeMemory(c);
}

fmi2Status fmi2Reset(fmi2Component c) {
  forget(&((Model*)c)->now);
  return fmi2OK;
}

/* A solver may try a time after the stop time, and interpolate back. Only a step that it keeps is
   refused, in fmi2CompletedIntegratorStep. */
fmi2Status fmi2SetTime(fmi2Component c, fmi2Real time) {
  Memory* now = current(c);
  if (now->phase == WAITING && time > now->time) now->phase = RUNNING;
  now->time = time;
  return fmi2OK;
}

fmi2Status fmi2SetupExperiment(fmi2Component c, fmi2Boolean has_tolerance, fmi2Real tolerance,
                               fmi2Real start, fmi2Boolean has_stop, fmi2Real stop) {
  Memory* now = &((Model*)c)->now;
  now->time = start;
  /* The slack is the rounding of a clock that adds up millions of steps. */
  now->latest_time = has_stop ? stop + 1e-9 * fabs(stop - start) + 1e-12 * fabs(stop) : HUGE_VAL;
  return fmi2OK;
}

/* An importer that has given some inputs means a heater that it has not given to start from off. */
fmi2Status fmi2ExitInitializationMode(fmi2Component c) {
  Memory* now = current(c);
  int has_given = 0;
  for (int j = 0; j < NU; ++j) has_given |= now->is_first_known[j];
  for (int j = 0; j < NU; ++j) now->is_first_known[j] |= has_given && IS_TEMPERATURE[j] == 0;
  now->phase = WAITING;
  return fmi2OK;
}

fmi2Status fmi2NewDiscreteStates(fmi2Component c, fmi2EventInfo* info) {
  memset(info, 0, sizeof *info);
  return fmi2OK;
}

fmi2Status fmi2CompletedIntegratorStep(fmi2Component c, fmi2Boolean is_final,
                                       fmi2Boolean* has_event, fmi2Boolean* must_end) {
  const Memory* now = &((Model*)c)->now;
  *has_event = *must_end = fmi2False;
  return now->time > now->latest_time ? refuse(c, "the step ends after the stop time") : fmi2OK;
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
