TYPE
  Node : STRUCT next : Node; END_STRUCT;
                     //^^^^ error: E0205 `Node` contains itself
END_TYPE

VAR_GLOBAL
  size : INT := 8;
  slots : ARRAY[1..size] OF INT;
                 //^^^^ error: E0206 `size` is not constant
  backwards : ARRAY[8..1] OF INT;
                  //^^^^ error: E0207 the range 8..1 is empty
  doses : ARRAY[1..2] OF INT := [5, 10, 15];
                              //^^^^^^^^^^^ error: E0208 the array has only 2 elements
  lamp AT %QX0.8 : BOOL;
        //^^^^^^ error: E0209 a byte has the bits 0 to 7
  word AT %QX0.0 : INT;
        //^^^^^^ error: E0209 a bit address cannot hold INT
  history : ARRAY[1..100000000] OF LREAL;
          //^^^^^^^^^^^^^^^^^^^^^^^^^^^^ error: E0402
END_VAR

INTERFACE Drive
  METHOD Stop END_METHOD
END_INTERFACE

FUNCTION_BLOCK FINAL Motor IMPLEMENTS Drive
                   //^^^^^ error: E0213 `Motor` does not implement `Drive.Stop`
END_FUNCTION_BLOCK

FUNCTION_BLOCK Geared EXTENDS Motor
                            //^^^^^ error: E0213 `Motor` is final
  METHOD Stop END_METHOD
END_FUNCTION_BLOCK
FUNCTION_BLOCK Holder
  VAR_IN_OUT names : ARRAY[1..20] OF STRING[1]; END_VAR
  METHOD Last : BYTE
    VAR raw AT names : ARRAY[0..79] OF BYTE; END_VAR
      //^^^ error: E0210 does not have the S7 layout
  END_METHOD
END_FUNCTION_BLOCK
