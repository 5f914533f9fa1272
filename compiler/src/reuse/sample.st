// Blocks that depend on one another in each way there is.
TYPE Phase : (Idle, Busy := 5, Done); END_TYPE
TYPE Batch : STRUCT count : INT := 3; tag : STRING[8] := 'new'; END_STRUCT END_TYPE
VAR_GLOBAL CONSTANT SLOTS : INT := 4; END_VAR

// The first body to need a type or a part of the library is checked each time.
FUNCTION First : BOOL
  VAR text : STRING[11]; END_VAR
  First := Half(CAPACITY) > 1;
END_FUNCTION

FUNCTION Twice : DINT
  VAR_INPUT value : DINT; gain : DINT := 2; END_VAR
  VAR_TEMP spare : INT; END_VAR
  Twice := value * gain;
END_FUNCTION

FUNCTION Label : STRING[20]
  VAR_INPUT stem : STRING[8]; END_VAR
  VAR_STAT calls : INT; END_VAR
  calls := calls + 1;
  Label := CONCAT(stem, '-a');
END_FUNCTION

FUNCTION Unused : INT
  Unused := 7;
END_FUNCTION

INTERFACE Drive
  METHOD Speed : INT END_METHOD
END_INTERFACE

FUNCTION_BLOCK Pump IMPLEMENTS Drive
  VAR CONSTANT TOP : INT := 40; END_VAR
  VAR rate : INT := 12; END_VAR
  METHOD Speed : INT
    Speed := MIN(rate, TOP);
  END_METHOD
  rate := rate + 1;
END_FUNCTION_BLOCK

FUNCTION_BLOCK Booster EXTENDS Pump
  VAR stage : (Low, High); END_VAR
  IF stage = Low THEN rate := TOP; END_IF;
END_FUNCTION_BLOCK

FUNCTION_BLOCK Valve
  VAR_INPUT open : BOOL; END_VAR
  VAR_OUTPUT strokes : DINT; END_VAR
  VAR coil AT %QX0.1 : BOOL; wear : ARRAY[1..SLOTS] OF INT; slot : INT := 1; END_VAR
  coil := open;
  wear[slot] := wear[slot] + 1;
  strokes := Twice(value := strokes);
END_FUNCTION_BLOCK
METHOD Reset
  strokes := 0;
END_METHOD

VAR_GLOBAL inlet : Valve; END_VAR

FUNCTION_BLOCK Counter
  VAR_OUTPUT total : DINT; END_VAR
  VAR step : DINT := 1; END_VAR
  total := total + 100 / step;
END_FUNCTION_BLOCK

VAR_GLOBAL last : Counter; END_VAR

FUNCTION Throttle : INT
  floor := 10;
  Throttle := roof + 2;
END_FUNCTION

VAR_GLOBAL floor, roof : INT; END_VAR
VAR_GLOBAL CONSTANT LATE : INT := 4; END_VAR

FUNCTION Poll : INT
  VAR_INPUT drive : Drive; END_VAR
  Poll := drive.Speed();
END_FUNCTION

FUNCTION Spare : INT
  VAR fresh : Pump; batch : Batch; END_VAR
  fresh();
  Spare := batch.count + 1;
END_FUNCTION

FUNCTION Room : UDINT
  Room := SIZEOF(Valve) + 2;
END_FUNCTION

FUNCTION Total : DINT
  Total := last.total + Half(9);
END_FUNCTION

FUNCTION Greeting : BOOL
  VAR_INPUT text : STRING[20]; END_VAR
  Greeting := text = 'hello there';
END_FUNCTION

FUNCTION Stage : INT
  Stage := High;
END_FUNCTION

FUNCTION Square : LREAL
  VAR_INPUT x : LREAL; END_VAR
  Square := -x ** 2; // The parser warns of this.
END_FUNCTION

FUNCTION Ceiling : INT
  Ceiling := CAPACITY + 1;
END_FUNCTION

PROGRAM Main
  VAR pump : Booster; phase : Phase; sum : DINT; end : BOOL; END_VAR
  pump();
  last();
  inlet(open := phase = Busy);
  inlet.Reset();
  end := Greeting(Label('x'));
  sum := Poll(pump) + Spare() + Total() + Stage() + Ceiling() + Throttle();
  sum := sum + UDINT_TO_DINT(Room());
  sum := sum + Classic(3);
  end := end AND Described();
END_PROGRAM
