PROGRAM Filler END_PROGRAM
      //^^^^^^ warning: W0506 none of the programs runs by itself
PROGRAM Capper END_PROGRAM
FUNCTION_BLOCK Pump
  METHOD FB_exit : BOOL END_METHOD
       //^^^^^^^ warning: W0506 the CPU never calls `FB_exit`
END_FUNCTION_BLOCK
