import { pythonWithClient } from '../../lib/pipeline/python/environment.js';

/** The client is set up once, before the workers could each begin to. */
export default function setUp() {
  pythonWithClient();
}
