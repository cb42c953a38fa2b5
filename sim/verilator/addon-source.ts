/** The C++ that makes a Verilated model a Node addon. */

import { totalWords, wordsOf } from '../pins.js';
import type { Pin } from '../simulator.js';

/** Words of the control block. Arguments and results go through memory, since N-API's conversions are slow. */
export const CONTROL = { clocks: 0, limit: 1, nanoseconds: 2, cyclesRun: 3, hasPrinted: 4, size: 5 } as const;

/** What the addon exports. `shared` holds the control block, then the pins' words, then their wake mask. */
export interface Addon {
  start(shared: Uint32Array, randomSeed: number, waveFile: string): AddonInstance;
}

export interface AddonInstance {
  settle(): void;
  step(): void;
  takePrinted(): string;
  close(): void;
}

/** Comes before every C++ file, so that `$display` prints to us. */
export const PRELUDE = `
void burinPrint(const char* format, ...);
#define VL_PRINTF burinPrint
#define VL_USER_FATAL
#define VL_USER_FINISH
#define VL_USER_STOP
#include "verilated.h"
`;

/** N-API is a stable C interface, so declaring the little that we use spares users Node's headers. */
const NODE_API = `
using Env = struct OpaqueEnv*;
using Value = struct OpaqueValue*;
using Call = struct OpaqueCall*;
using Callback = Value (*)(Env, Call);
extern "C" {
int napi_create_function(Env, const char*, size_t, Callback, void*, Value*);
int napi_create_object(Env, Value*);
int napi_create_string_utf8(Env, const char*, size_t, Value*);
int napi_get_cb_info(Env, Call, size_t*, Value*, Value*, void**);
int napi_get_typedarray_info(Env, Value, int*, size_t*, void**, Value*, size_t*);
int napi_get_value_int32(Env, Value, int32_t*);
int napi_get_value_string_utf8(Env, Value, char*, size_t, size_t*);
int napi_set_named_property(Env, Value, const char*, Value);
int napi_throw_error(Env, const char*, const char*);
}
`;

const INSTANCE = `
struct Instance {
  uint32_t *control, *words, *wake;
  VerilatedContext context;
  std::unique_ptr<Vtop> top;
  std::string printed;
  uint64_t picoseconds = 0;
#if VM_TRACE
  std::unique_ptr<VerilatedVcdC> wave;
  void dump(uint32_t nanoseconds) {
    if (wave) wave->dump(picoseconds);
    picoseconds += 1000ull * nanoseconds;
  }
#else
  void dump(uint32_t) {}
#endif

  void settle() {
    applyInputs(*top, words);
    driveClocks(*top, 0);
    top->eval();
    sampleOutputs(*top, words);
  }

  void step() {
    const uint32_t clocks = control[CLOCKS], limit = control[LIMIT], half = control[NANOSECONDS] / 2;
    const size_t printedBefore = printed.size();
    uint32_t cycles = 0, woken = 0;
    applyInputs(*top, words);
    for (; cycles < limit && !woken && printed.size() == printedBefore; cycles++) {
      driveClocks(*top, 0);
      top->eval();
      sampleOutputs(*top, words);
      for (int i = FIRST_OUTPUT; i < WORDS; i++) woken |= words[i] & wake[i];
      dump(half);
      driveClocks(*top, clocks);
      top->eval();
      dump(half);
    }
    control[CYCLES_RUN] = cycles;
  }
};

static thread_local Instance* running;

void burinPrint(const char* format, ...) {
  va_list arguments, again;
  va_start(arguments, format);
  va_copy(again, arguments);
  std::string text(vsnprintf(nullptr, 0, format, arguments), ' ');
  vsnprintf(text.data(), text.size() + 1, format, again);
  va_end(again);
  va_end(arguments);
  running->printed += text;
  running->control[HAS_PRINTED] = 1;
}

// Verilator's own versions of these end the process, which is also the bench's.
void vl_fatal(const char* file, int line, const char*, const char* message) {
  throw std::runtime_error(std::string(file ? file : "") + ":" + std::to_string(line) + ": " + message);
}
void vl_finish(const char* file, int line, const char* scope) { vl_fatal(file, line, scope, "Verilog $finish"); }
void vl_stop(const char* file, int line, const char* scope) { vl_fatal(file, line, scope, "Verilog $stop"); }
double sc_time_stamp() { return 0; }
`;

const EXPORTS = `
template <Value (*action)(Env, Instance&)>
static Value method(Env env, Call call) {
  void* data;
  napi_get_cb_info(env, call, nullptr, nullptr, nullptr, &data);
  Instance* instance = static_cast<Instance*>(data);
  if (running != instance) Verilated::threadContextp(&(running = instance)->context);
  try {
    return action(env, *instance);
  } catch (const std::exception& error) {
    napi_throw_error(env, nullptr, error.what());
    return nullptr;
  }
}

static Value settle(Env, Instance& instance) { return instance.settle(), nullptr; }
static Value step(Env, Instance& instance) { return instance.step(), nullptr; }

static Value takePrinted(Env env, Instance& instance) {
  Value text;
  napi_create_string_utf8(env, instance.printed.data(), instance.printed.size(), &text);
  instance.printed.clear();
  instance.control[HAS_PRINTED] = 0;
  return text;
}

static Value finish(Env, Instance& instance) {
  instance.dump(0);
  delete &instance;
  running = nullptr;
  return nullptr;
}

static void define(Env env, Value object, const char* name, Callback callback, void* data) {
  Value function;
  napi_create_function(env, name, strlen(name), callback, data, &function);
  napi_set_named_property(env, object, name, function);
}

static Value start(Env env, Call call) {
  size_t count = 3;
  Value arguments[3], methods;
  void* shared;
  int32_t seed;
  char waveFile[4096];
  napi_get_cb_info(env, call, &count, arguments, nullptr, nullptr);
  napi_get_typedarray_info(env, arguments[0], nullptr, nullptr, &shared, nullptr, nullptr);
  napi_get_value_int32(env, arguments[1], &seed);
  napi_get_value_string_utf8(env, arguments[2], waveFile, sizeof waveFile, nullptr);

  Instance* instance = running = new Instance;
  instance->control = static_cast<uint32_t*>(shared);
  instance->words = instance->control + CONTROL_WORDS;
  instance->wake = instance->words + WORDS;
  Verilated::threadContextp(&instance->context);
  instance->context.threads(1);
  instance->context.randReset(seed ? 2 : 0);
  instance->context.randSeed(seed);
  instance->context.traceEverOn(VM_TRACE);
  instance->top = std::make_unique<Vtop>(&instance->context, "");
#if VM_TRACE
  if (waveFile[0]) {
    instance->wave = std::make_unique<VerilatedVcdC>();
    instance->top->trace(instance->wave.get(), 99);
    instance->wave->open(waveFile);
  }
#endif

  napi_create_object(env, &methods);
  define(env, methods, "settle", method<settle>, instance);
  define(env, methods, "step", method<step>, instance);
  define(env, methods, "takePrinted", method<takePrinted>, instance);
  define(env, methods, "close", method<finish>, instance);
  return methods;
}

extern "C" __attribute__((visibility("default"))) Value napi_register_module_v1(Env env, Value exports) {
  define(env, exports, "start", start, nullptr);
  return exports;
}
`;

/** `members` gives each pin's name in C++. */
export function addonSource(
  pins: readonly Pin[],
  clocks: readonly string[],
  members: ReadonlyMap<string, string>,
): string {
  const member = (name: string): string => `top.${members.get(name)}`;
  const inputs = pins.filter(({ direction }) => direction === 'input');
  const outputs = pins.filter(({ direction }) => direction === 'output');
  const driven = inputs.filter(({ name }) => !clocks.includes(name));
  const copy = (pin: Pin, narrow: string, wide: string): string =>
    pin.width <= 32 ? `  ${narrow};` : `  memcpy(${wide}, ${4 * wordsOf(pin)});`;
  const apply = (pin: Pin): string =>
    copy(pin, `${member(pin.name)} = words[${pin.offset}]`, `(void*)&${member(pin.name)}, words + ${pin.offset}`);
  const sample = (pin: Pin): string =>
    copy(pin, `words[${pin.offset}] = ${member(pin.name)}`, `words + ${pin.offset}, &${member(pin.name)}`);

  return `#include <cstdarg>
#include <cstring>
#include <stdexcept>
#include "Vtop.h"
#if VM_TRACE
#include "verilated_vcd_c.h"
#endif

namespace burin {
enum {
  CLOCKS = ${CONTROL.clocks}, LIMIT = ${CONTROL.limit}, NANOSECONDS = ${CONTROL.nanoseconds},
  CYCLES_RUN = ${CONTROL.cyclesRun}, HAS_PRINTED = ${CONTROL.hasPrinted}, CONTROL_WORDS = ${CONTROL.size},
  FIRST_OUTPUT = ${totalWords(inputs)}, WORDS = ${totalWords(pins)}
};
static inline void applyInputs(Vtop& top, const uint32_t* words) {
${driven.map(apply).join('\n')}
}
static inline void driveClocks(Vtop& top, uint32_t mask) {
${clocks.map((clock, bit) => `  ${member(clock)} = mask >> ${bit} & 1;`).join('\n')}
}
static inline void sampleOutputs(Vtop& top, uint32_t* words) {
${outputs.map(sample).join('\n')}
}
}
using namespace burin;
${NODE_API}${INSTANCE}${EXPORTS}`;
}
