const words = (text: string): Set<string> => new Set(text.trim().split(/\s+/));

/** Of Verilog and SystemVerilog, since many flows read `.v` files as the latter. */
const KEYWORDS = words(`
  accept_on alias always always_comb always_ff always_latch and assert assign assume automatic before begin bind bins
  binsof bit bool break buf bufif0 bufif1 byte case casex casez cell chandle checker class clocking cmos config const
  constraint context continue cover covergroup coverpoint cross deassign default defparam design disable dist do edge
  else end endcase endchecker endclass endclocking endconfig endfunction endgenerate endgroup endinterface endmodule
  endpackage endprimitive endprogram endproperty endsequence endspecify endtable endtask enum event eventually expect
  export extends extern final first_match for force foreach forever fork forkjoin function generate genvar global
  highz0 highz1 if iff ifnone ignore_bins illegal_bins implements implies import incdir include initial inout input
  inside instance int integer interconnect interface intersect join join_any join_none large let liblist library local
  localparam logic longint macromodule mailbox matches medium modport module nand negedge nettype new nexttime nmos nor
  noshowcancelled not notif0 notif1 null or output package packed parameter pmos posedge primitive priority process
  program property protected pull0 pull1 pulldown pullup pulsestyle_ondetect pulsestyle_onevent pure rand randc randcase
  randsequence rcmos real realtime ref reg reject_on release repeat restrict return rnmos rpmos rtran rtranif0 rtranif1
  s_always s_eventually s_nexttime s_until s_until_with scalared semaphore sequence shortint shortreal showcancelled
  signed small soft solve specify specparam static string strong strong0 strong1 struct super supply0 supply1
  sync_accept_on sync_reject_on table tagged task this throughout time timeprecision timeunit tran tranif0 tranif1 tri
  tri0 tri1 triand trior trireg type typedef union unique unique0 unsigned until until_with untyped use uwire var
  vectored virtual void wait wait_order wand weak weak0 weak1 while wildcard wire with within wor wreal xnor xor`);

/** Verilator turns a top module's pins into C++ names, and objects to these. */
const CPP_WORDS = words(`
  abort alignas alignof and_eq asm auto bit_vector bitand bitor catch cdecl char compl complex concept const_cast
  const_iterator const_reference constexpr decltype delete deque double dynamic_cast explicit false far float friend goto
  huge inline interrupt iterator list long map multimap multiset mutable namespace near noexcept not_eq nullptr operator
  or_eq override pascal private public queue reference register requires sensitive set short sizeof stack static_assert
  static_cast switch synchronized template throw true try type_info typeid typename using vector volatile xor_eq`);

export const isKeyword = (name: string): boolean => KEYWORDS.has(name);

/** Why a module or a pin cannot have this name, if it cannot. */
export function objectionTo(name: string, isTopPin = false): string | undefined {
  if (!/^[A-Za-z_][A-Za-z0-9_]*$/.test(name))
    return 'a name holds letters, digits and underscores, and starts with no digit';
  if (isKeyword(name)) return 'it is a keyword of Verilog or SystemVerilog';
  if (isTopPin && CPP_WORDS.has(name)) return 'Verilator reserves it on a top module, as a word of C++';
  return undefined;
}

/** `readData` becomes `read_data`, and `AxiReader` `axi_reader`. Words all in capitals stay as they are. */
export function snakeCase(name: string): string {
  if (!/[A-Z]/.test(name)) return name;
  return name.replace(/[A-Za-z0-9]+/g, (word) =>
    /[a-z]/.test(word) ? word.replace(/(?<=[a-z0-9])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])/g, '_').toLowerCase() : word,
  );
}

/** Hands out the distinct, legal names of one Verilog module. */
export class Namespace {
  readonly #taken: Set<string>;
  readonly #nextSuffix = new Map<string, number>();

  constructor(reserved: Iterable<string>) {
    this.#taken = new Set(reserved);
  }

  /** In snake case. Things that wish for the same name, as those made in a loop do, are numbered from 0. */
  claimAll(wishes: readonly string[]): string[] {
    const totals = new Map<string, number>();
    for (const wish of wishes) totals.set(wish, (totals.get(wish) ?? 0) + 1);
    const given = new Map<string, number>();
    return wishes.map((wish) => {
      if (totals.get(wish) === 1) return this.claim(snakeCase(wish));
      const index = given.get(wish) ?? 0;
      given.set(wish, index + 1);
      return this.claim(`${snakeCase(wish)}_${index}`);
    });
  }

  claim(wish: string): string {
    const base = wish.replace(/[\W_]{2,}|\W/g, '_').replace(/^(?=\d|$)/, 'n');
    let name = isKeyword(base) ? `${base}_0` : base;
    for (let suffix = this.#nextSuffix.get(base) ?? 1; this.#taken.has(name); this.#nextSuffix.set(base, ++suffix)) {
      name = `${base}_${suffix}`;
    }
    this.#taken.add(name);
    return name;
  }
}
