// Sends four bytes, and what follows them in Io.send. Gives the high word of the status.
FUNCTION Give : WORD
  VAR_INPUT block : INT; a, b, c, d : BYTE; END_VAR
  Io.send[0] := a; Io.send[1] := b; Io.send[2] := c; Io.send[3] := d;
  Io.act[block] := TRUE;
  WAIT(T#3s);
  Give := DWORD_TO_WORD(SHR(Io.status[block], 16));
  ASSERT_EQ(Io.done[block], Give = 0);
  ASSERT_EQ(Io.error[block], Give <> 0);
END_FUNCTION

TEST 'each block writes a parameter and gets the echo'
  WAIT(T#200ms);
  ASSERT_EQ(Give(1, 16#02, 0, 2, 1), 0);
  ASSERT_EQ(Io.recv[2], 1);
  ASSERT_EQ(Give(2, 16#63, 2, 2, 0), 0);
  ASSERT_EQ(Io.other[0], 2);
  ASSERT_EQ(Give(3, 16, 16#42, 3, 0), 0);
  ASSERT_EQ(Io.recv[2], 3);
  Io.send[4] := 2; Io.send[6] := 4;
  ASSERT_EQ(Give(4, 1, 1, 0, 0), 0);
  ASSERT_EQ(Io.recv[4], 4);
  Io.send[16] := 8; Io.send[28] := 16#1E; Io.send[29] := 16#52; Io.send[40] := 2; Io.send[44] := 5;
  ASSERT_EQ(Give(5, 16#20, 0, 0, 0), 0);
  ASSERT_EQ(Io.recv[44], 5);
  ASSERT_EQ(SIM_PARAMETER('valve'), 5);
END_TEST

TEST 'a packet that is longer than a record goes both ways'
  VAR i : INT; END_VAR
  WAIT(T#200ms);
  Io.send[16] := 16#4E; Io.send[17] := 1; Io.send[28] := 16#36; Io.send[29] := 16#52; Io.send[40] := 20;
  FOR i := 0 TO 109 DO
    Io.send[44 + 3 * i] := INT_TO_BYTE(i);
    Io.send[46 + 3 * i] := SEL(i = 109, BYTE#3, BYTE#1);
  END_FOR;
  ASSERT_EQ(Give(5, 16#20, 0, 0, 0), 0);
  Io.send[16] := 4; Io.send[17] := 0; Io.send[28] := 16#34;
  ASSERT_EQ(Give(5, 16#20, 0, 0, 0), 0);
  FOR i := 44 TO 373 DO
    ASSERT_EQ(Io.recv[i], Io.send[i]);
  END_FOR;
END_TEST

TEST 'two blocks at once keep their own replies'
  WAIT(T#200ms);
  Io.act[2] := TRUE;
  ASSERT_EQ(Give(1, 16#64, 0, 0, 0), 0);
  ASSERT_EQ(Io.recv[0], 16#64);
  ASSERT_EQ(Io.other[0], 15);
END_TEST

TEST 'errors name the code of the vendor, or the parameter'
  WAIT(T#200ms);
  ASSERT_EQ(Give(1, 16#02, 0, 9, 1), 16#8422);
  ASSERT_EQ(Io.recv[1], 16#22);
  ASSERT_EQ(Give(2, 16#6E, 9, 10, 0), 16#8402);
  ASSERT_EQ(Give(3, 19, 16#40, 0, 0), 16#8417);
  ASSERT_EQ(Give(4, 2, 1, 0, 0), 16#840B);
  ASSERT_EQ(Give(5, 16#20, 0, 0, 0), 16#8604);
  ASSERT_EQ(Give(6, 1, 16#40, 0, 0), 16#8F23);
  Io.laddr := 512;
  ASSERT_EQ(Give(1, 0, 0, 0, 0), 16#8090);
END_TEST

TEST 'outputs that a command sets are added to those of the program'
  WAIT(T#200ms);
  ASSERT_EQ(Give(1, 16#42, 0, 0, 16#40), 0);
  ASSERT_EQ(SIM_OUTPUTS('valve'), 5);
  ASSERT_EQ(Give(1, 16#42, 0, 0, 0), 0);
  ASSERT_EQ(SIM_OUTPUTS('valve'), 1);
END_TEST

TEST 'an output that a command sets while the program has it on stays on'
  WAIT(T#200ms);
  ASSERT_EQ(Give(2, 16#77, 2, 1, 1), 0);
  Io.own := FALSE;
  WAIT(T#100ms);
  ASSERT_EQ(SIM_OUTPUTS('valve'), 1);
  ASSERT_EQ(Give(2, 16#70, 0, 0, 0), 0);
  ASSERT_EQ(SIM_OUTPUTS('valve'), 0);
END_TEST

TEST 'reading the outputs gives those of both, and keeps none of the program'
  WAIT(T#200ms);
  ASSERT_EQ(Give(2, 16#77, 2, 1, 4), 0);
  ASSERT_EQ(Give(2, 16#81, 0, 0, 0), 0);
  ASSERT_EQ(Io.other[1], 5);
  ASSERT_EQ(Give(1, 16#56, 0, 0, 0), 0);
  ASSERT_EQ(Io.recv[3], 16#50);
  Io.own := FALSE;
  WAIT(T#100ms);
  ASSERT_EQ(SIM_OUTPUTS('valve'), 4);
END_TEST

TEST 'the registers of the PC2 reach its pages'
  WAIT(T#200ms);
  Io.send[4] := 16#14; Io.send[5] := 0; Io.send[6] := 16#F6;
  ASSERT_EQ(Give(7, 3, 2, 1, 1), 0);
  ASSERT_EQ(SIM_OUTPUTS('valve'), 9);
  Io.send[4] := 16#24; Io.send[5] := 16#80; Io.send[6] := 1;
  ASSERT_EQ(Give(7, 3, 2, 1, 1), 0);
  ASSERT_EQ(Io.recv[0], 4);
  Io.own := FALSE;
  ASSERT_EQ(Give(7, 3, 2, 2, 1), 16#8400);
  ASSERT_EQ(SIM_OUTPUTS('valve'), 9);
  ASSERT_EQ(Give(2, 16#77, 2, 1, 2), 0);
  ASSERT_EQ(SIM_OUTPUTS('valve'), 2);
END_TEST
